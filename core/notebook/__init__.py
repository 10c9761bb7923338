"""How a problem, a run, a step, a campaign and a study show themselves in a notebook. Importing this registers that."""

from . import views as views
