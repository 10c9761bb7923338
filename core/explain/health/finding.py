from .examination import Examination  # noqa: F401  OLD
