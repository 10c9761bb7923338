"""A lesson in Firefox. Playwright cannot drive an installed Firefox, so Mozilla's own Marionette does."""

import os
import shutil
import socket
from urllib.parse import parse_qs, urlsplit

import pytest
from marionette_driver import Wait
from marionette_driver.keys import Keys
from marionette_driver.marionette import Marionette

from egoscope.app.lessons.library import library

pytestmark = pytest.mark.slow

# All that Firefox would otherwise fetch or send by itself.
_NO_BACKGROUND_NETWORKING = {
    "app.normandy.enabled": False,
    "app.update.disabledForTesting": True,
    "browser.newtabpage.enabled": False,
    "browser.region.network.url": "",
    "browser.region.update.enabled": False,
    "browser.safebrowsing.downloads.enabled": False,
    "browser.safebrowsing.malware.enabled": False,
    "browser.safebrowsing.phishing.enabled": False,
    "browser.search.update": False,
    "browser.topsites.contile.enabled": False,
    "datareporting.healthreport.uploadEnabled": False,
    "datareporting.policy.dataSubmissionEnabled": False,
    "datareporting.usage.uploadEnabled": False,
    "dom.push.connection.enabled": False,
    "extensions.blocklist.enabled": False,
    "extensions.getAddons.cache.enabled": False,
    "extensions.systemAddon.update.enabled": False,
    "extensions.update.enabled": False,
    "media.gmp-manager.updateEnabled": False,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "network.dns.disablePrefetch": True,
    "network.dns.disabled": True,  # localhost needs no look-up
    "network.prefetch-next": False,
    "network.proxy.type": 0,
    "network.trr.mode": 5,
    "services.settings.server": "data:,#remote-settings-dummy/v1",
    "toolkit.telemetry.enabled": False,
}
# The first element that a selector names, in whichever component it is.
_FIND = """
function find(selector, root = document) {
  const hosts = [...root.querySelectorAll("*")].filter((one) => one.shadowRoot)
  return root.querySelector(selector) ?? hosts.map((host) => find(selector, host.shadowRoot)).find(Boolean)
}
"""
_TWO_PLACES = """[[0.5, 1], [0.75, -1]].map((at) => {
  const canvas = find("[data-plot=main] canvas")
  const {left, top} = canvas.getBoundingClientRect()
  const [x, y] = canvas.plot.toPixels(...at)
  return [left + x, top + y]
})"""


class Firefox:
    def __init__(self, marionette):
        self.marionette = marionette

    def value(self, expression):
        return self.marionette.execute_script(f"{_FIND}return {expression}", sandbox=None)

    def until(self, expression):
        """The expression's value, once it is true."""
        return Wait(self.marionette, timeout=90).until(lambda _: self.value(expression), message=expression)

    def press(self, key):
        self.marionette.actions.sequence("key", "keyboard").key_down(key).key_up(key).perform()

    def drag(self, start, end):
        mouse = self.marionette.actions.sequence("pointer", "mouse", {"pointerType": "mouse"})
        mouse.pointer_move(*map(round, start)).pointer_down()
        mouse.pointer_move(*map(round, end), duration=400).pointer_up().perform()


@pytest.fixture
def firefox(server, tmp_path, monkeypatch):
    path = shutil.which("firefox-esr") or shutil.which("firefox")
    if not path:
        reason = "This test needs firefox on PATH."
        pytest.fail(reason) if os.environ.get("CI") == "true" else pytest.skip(reason)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    monkeypatch.setenv("MOZ_REMOTE_SETTINGS_DEVTOOLS", "1")  # or it ignores "services.settings.server"
    marionette = Marionette(
        bin=path,
        port=port,
        headless=True,
        prefs=_NO_BACKGROUND_NETWORKING,
        workspace=str(tmp_path),
        gecko_log=str(tmp_path / "log"),
    )
    try:
        marionette.start_session()
        marionette.set_window_rect(width=1440, height=900)
        yield Firefox(marionette)
    finally:
        marionette.cleanup()


def test_a_lesson_opens_steps_and_drags(firefox, server):
    url, _ = server
    stops = library()["belief"].stops
    number = next(i for i, stop in enumerate(stops, 1) if "theta" in stop.controls and not stop.ask)
    firefox.marionette.navigate(f"{url}/app?page=lessons&lesson=belief&stop={number}")
    firefox.until("find('[data-plot=mean]')?.checkVisibility() && find('canvas')?.width")

    counter = "find('.counter b').textContent"
    step = int(firefox.value(counter).split()[1])
    firefox.press(Keys.ARROW_RIGHT)
    firefox.until(f"{counter} == 'Step {step + 1}'")

    slider = "find('.slider input')"
    box = firefox.value(f"{slider}.getBoundingClientRect().toJSON()")
    level = box["top"] + box["height"] / 2
    firefox.drag((box["left"] + box["width"] / 2, level), (box["right"], level))
    firefox.until(f"find('.stepper').ariaBusy == 'false' && {slider}.value == {slider}.max")
    firefox.press(Keys.PAGE_DOWN)
    firefox.until(f"find('article h2').textContent == {stops[number].title!r}")

    firefox.marionette.navigate(f"{url}/app?page=sandbox&points=0.5:1")
    firefox.until("find('.handle')?.ariaLabel")
    firefox.drag(*firefox.value(_TWO_PLACES))
    firefox.until("/points=0.7/.test(location.search)")
    (dot,) = parse_qs(urlsplit(firefox.marionette.get_url()).query)["points"]
    assert [float(part) for part in dot.split(":")] == pytest.approx([0.75, -1], abs=0.03)
