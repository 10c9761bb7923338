import os
import shutil
import socket
import subprocess
import sys

import numpy as np
import pytest

from tests.browser.serving import ROOT, prefix_proxy
from tests.helpers import started

SERVE = ("egoscope.app.cli", "serve", "--no-browser")


@pytest.mark.slow
def test_an_install_outside_the_checkout_shows_the_page(new_tab, serve, tmp_path):
    """From git, pip builds a wheel of the tracked files, and installs that."""
    copy, site, pip = tmp_path / "copy", tmp_path / "site", [sys.executable, "-m", "pip", "-q"]
    untracked = ".*", "__pycache__", "*.egg-info", "build", "results", "node_modules", "site"
    shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(*untracked))
    for line in ("init -q", "add .", "-c user.name=test -c user.email=test@localhost commit -qm copy"):
        subprocess.run(["git", *line.split()], cwd=copy, check=True)
    subprocess.run([*pip, "install", "--no-deps", "--no-compile", "--target", site, f"git+{copy.as_uri()}"], check=True)
    shutil.rmtree(copy)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHONPATH", str(site), os.pathsep)
        where = [sys.executable, "-c", "import egoscope.app.cli as cli; print(cli.__file__)"]
        assert subprocess.check_output(where, cwd=tmp_path, text=True).startswith(str(site))
        url = serve(*SERVE, cwd=tmp_path)
        tab = new_tab(url)
        assert "Each dot was expensive" in tab.open("page=lessons&lesson=1").at(1).sentence
        tab.open("page=sandbox").sees("This is the prior")


@pytest.mark.slow
def test_serve_opens_a_saved_run_behind_a_password(new_tab, serve, tmp_path):
    run = started("g24", "egocons", 13)
    run.save(tmp_path / "run.json")
    (tmp_path / "password").write_text("kriging\n")
    url = serve(*SERVE, "run.json", "--password-file", "password", cwd=tmp_path)
    tab = new_tab(url).open(ready="[type=password]")
    for attempt, answer in (("guess", "not the password"), ("kriging", "EGOcons samples")):
        tab.field("Password").fill(attempt)
        tab.button("Enter").click()
        tab.sees(answer)
    np.testing.assert_allclose(tab.at(4).columns("front", "Line")[0]["x"], run.ask().front.values[:, 0])


@pytest.mark.slow
def test_a_link_survives_a_mistyped_password_behind_a_proxy(new_tab, serve, tmp_path):
    (tmp_path / "password").write_text("kriging\n")
    url = serve(*SERVE, "--password-file", "password", "--allow-origin", "localhost:*", cwd=tmp_path)
    with prefix_proxy(url, "/ego") as proxied:
        tab = new_tab(proxied).open("problem=g24&algorithm=egocons&step=2", ready="[type=password]")
        for attempt, answer in (("guess", "not the password"), ("kriging", "EGOcons samples")):
            tab.field("Password").fill(attempt)
            tab.button("Enter").click()
            tab.sees(answer)
        tab.at(2).key("ArrowRight").at(3)
        tab.page.goto("about:blank")


@pytest.mark.slow
def test_serve_listens_on_the_loopback_address_of_ipv6(new_tab, serve, tmp_path):
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        pytest.skip("This machine has no IPv6.")
    url = serve(*SERVE, "--address", "::1", cwd=tmp_path)
    new_tab(url.replace("localhost", "[::1]")).open().at(1).key("ArrowRight").at(2)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux" or os.getuid() != 0, reason="Only root can act as another account.")
def test_another_account_of_the_machine_is_kept_out(serve, tmp_path):
    url = serve(*SERVE, cwd=tmp_path)
    visit = f"""
import os, urllib.request, encodings.idna
os.setuid(65534)
urllib.request.build_opener(urllib.request.ProxyHandler({{}})).open("{url}/app")
"""
    refused = subprocess.run([sys.executable, "-c", visit], capture_output=True, text=True)
    assert "403: Forbidden" in refused.stderr


@pytest.mark.slow
def test_serve_opens_a_python_problem_in_several_processes(new_tab, serve, tmp_path):
    (tmp_path / "own.py").write_text(
        "from egoscope.core import Problem\nbowl = Problem(lambda x: x @ x, [(-1, 2)] * 2)"
    )
    url = serve(*SERVE, "--problem", "own.py:bowl", "--processes", "2", cwd=tmp_path)
    tab = new_tab(url).open().at(1).key("ArrowRight").at(2)
    tab.until(lambda: "id=" in tab.query)  # no link can hold a Python function, so the run is stored
