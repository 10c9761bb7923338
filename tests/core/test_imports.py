import subprocess
import sys

import pytest

import egoscope.core


def loaded_by(code):
    program = f"import sys\ntry:\n    {code}\nfinally:\n    print(*sys.modules)"
    return set(subprocess.check_output([sys.executable, "-c", program], text=True).split())


@pytest.mark.parametrize("name", egoscope.core.__all__)
def test_every_public_name_is_there(name):
    assert getattr(egoscope.core, name).__name__ == name


def test_the_help_loads_no_numerics():
    assert "numpy" not in loaded_by("from egoscope.app.cli import main; main(['--help'])")


def test_the_import_loads_no_statistics():
    assert "scipy.stats" not in loaded_by("import egoscope.core")


def test_a_run_loads_nothing_large_that_it_does_not_use():
    loaded = loaded_by("from egoscope.core import Run, get_problem; Run(get_problem('g24')).until(12)")
    assert not loaded & {"egoscope.core.bridges", "egoscope.core.tables", "egoscope.core.frames"}
