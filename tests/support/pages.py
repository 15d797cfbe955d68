"""The map in a real browser, which can reach nothing but this machine's loopback address."""

import base64
import re
import shutil
from contextlib import contextmanager

from oddpath_client import read_graph
from oddpath_client.web.serving import listen, serving
from oddpath_client.web.session import MapFile, MapSession

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
LAPTOP = {"width": 1366, "height": 768}

# The first question of a run may have to wait for kernels to be compiled.
PATIENCE = 300_000

_ELSEWHERE = re.compile(r"^https?://(?!127\.0\.0\.1[:/])")
_BLANK_TILE = base64.b64decode("R0lGODlhAQABAIAAAP///wAAACH5BAEAAAAALAAAAAABAAEAAAICRAEAOw==")

# Keeps hold of the page's Leaflet map, to turn positions into pixels.
_CATCH_THE_MAP = """
Object.defineProperty(window, "L", { configurable: true, set(value) {
  Object.defineProperty(window, "L", { value });
  value.Map.addInitHook(function () { window.leafletMap = this; });
} });
"""


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    offline = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=offline)
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def served(path, client):
    """The address of the map of a file, as `oddpath map` serves it."""
    session = MapSession(MapFile(read_graph(path), path.name, [str(path)]), client)
    with listen(0) as listener, serving(session, listener) as address:
        yield address


class Tab:
    """A browser's tab. Requests to other hosts are answered here, and listed in `outside`."""

    def __init__(self, browser, **settings):
        self.page = browser.new_page(viewport=LAPTOP, **settings)
        self.outside, self.problems = [], []
        self.page.route(_ELSEWHERE, self._answer_here)
        self.page.add_init_script(_CATCH_THE_MAP)
        self.page.on("pageerror", lambda error: self.problems.append(error.stack))
        self.page.on("console", self._hear)
        self.page.on("dialog", lambda dialog: (self.problems.append("dialog"), dialog.dismiss()))

    def _answer_here(self, route):
        self.outside.append(route.request)
        route.fulfill(body=_BLANK_TILE, content_type="image/gif")

    def _hear(self, message):
        if message.type == "error":
            self.problems.append(message.text)

    def open(self, address):
        self.page.goto(address)
        self.page.wait_for_selector("#map[data-painted-zoom]")
        return self if address.startswith("file:") else self.settled()

    def settled(self):
        """Wait for the final answer, and for the map to come to rest."""
        done = "body:is([data-state=done], [data-state=failed])"
        self.page.wait_for_selector(done, timeout=PATIENCE)
        self.page.evaluate(
            """async () => {
              const frame = () => new Promise(requestAnimationFrame);
              const moving = () => document.querySelector(".leaflet-zoom-anim, .leaflet-pan-anim");
              await frame();
              do await frame(); while (moving());
            }"""
        )
        return self

    def pixel(self, x, y):
        return self.page.evaluate(
            """([x, y]) => {
              const box = leafletMap.getContainer().getBoundingClientRect();
              const point = leafletMap.latLngToContainerPoint([y, x]);
              return [box.left + point.x, box.top + point.y];
            }""",
            [float(x), float(y)],
        )

    def click(self, position):
        self.page.mouse.click(*self.pixel(*position))
        return self.settled()

    def drag(self, selector, position):
        """Drag a marker by its middle until its point is at a position."""
        marker = self.page.locator(selector).first
        lift = marker.evaluate("(e) => -parseFloat(e.style.marginTop) - e.offsetHeight / 2")
        x, y = self.pixel(*position)
        marker.hover()
        self.page.mouse.down()
        self.page.mouse.move(x, y - lift, steps=3)
        self.page.mouse.up()
        return self.settled()

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()
        return self.settled()

    def type(self, box, text):
        self.page.get_by_role("combobox", name=box, exact=True).fill(text)
        self.page.keyboard.press("Enter")
        return self.settled()

    def choose(self, kind):
        self.page.select_option("#kind", kind)
        return self.settled()

    def text(self, selector):
        return self.page.text_content(selector)

    def count(self, selector):
        return self.page.locator(selector).count()
