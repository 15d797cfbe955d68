"""The map in a real browser, which can reach nothing but this machine's loopback address."""

import http.client
import json
import re
import shutil
from contextlib import closing, contextmanager
from functools import cache
from urllib.parse import parse_qs, urlsplit

from oddpath_client import read_graph
from oddpath_client.places.finding import Places
from oddpath_client.web.serving import listen, serving
from oddpath_client.web.session import MapFile, MapSession
from tests.support.commands import EXAMPLES

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
LAPTOP = {"width": 1366, "height": 768}
DEMO = "#from=Station&to=Hospital&via=Toll+Bridge"

# The first question of a run may have to wait for kernels to be compiled.
PATIENCE = 300_000

_ELSEWHERE = re.compile(r"^https?://(?!127\.0\.0\.1[:/])")

# Keeps hold of the page's Leaflet map, to turn positions into pixels.
_CATCH_THE_MAP = """
Object.defineProperty(window, "L", { configurable: true, set(value) {
  Object.defineProperty(window, "L", { value });
  value.Map.addInitHook(function () { window.leafletMap ??= this; });
} });
"""


@cache
def _riverton():
    return read_graph(EXAMPLES / "riverton.osm")


def on(street):
    """A position on a street of the example town, or beside one of its landmarks."""
    if street == "Old Ford":  # which no legal route uses
        places = Places(_riverton().for_planning())
        return places.measure.middle(int(places.edges(street)[0]))
    return _riverton().nearest_point(street).point


def marks_for(kind):
    """Fields that any question about the example town can take, beside its trip."""
    close = ["{},{}".format(*on("Albert Street"))] if kind == "cells" else ["Mill Bridge"]
    streets = {"close": close, "protect": ["Castle Street"], "works": ["Gas Lane"]}
    return streets | {"blocks": ["Albert Street"], "time_limit": 60}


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
def served(path, client, reading=None, **files):
    """The address of the map of a file, as `oddpath map` serves it."""
    graph = read_graph(path, **reading or {})
    session = MapSession(MapFile(graph, path.name, [str(path)], files=files), client)
    with listen(0) as listener, serving(session, listener) as address:
        yield address


def sent(address, path="", body=None, **headers):
    parts = urlsplit(address)
    connection = http.client.HTTPConnection(parts.netloc)
    headers = {name.replace("_", "-"): value for name, value in headers.items()}
    connection.request("POST" if body else "GET", parts.path + path, body, headers)
    return connection


def fetch(*arguments, **headers):
    with closing(sent(*arguments, **headers)) as connection:
        response = connection.getresponse()
        return response.status, response.read()


def ask(address, **question):
    """The last event of each kind."""
    lines = fetch(address, "ask", json.dumps(question))[1].splitlines()
    return {name: value for line in lines for name, value in json.loads(line).items()}


class Tab:
    """A browser's tab. Requests to other hosts are stopped, and listed in `outside`."""

    def __init__(self, browser, **settings):
        self.page = browser.new_page(viewport=LAPTOP, **settings)
        self.outside, self.problems = [], []
        self.page.route(_ELSEWHERE, self._stop)
        self.page.add_init_script(_CATCH_THE_MAP)
        self.page.on("pageerror", lambda error: self.problems.append(error.stack))
        self.page.on("console", self._hear)
        self.page.on("dialog", lambda dialog: (self.problems.append("dialog"), dialog.dismiss()))

    def _stop(self, route):
        self.outside.append(route.request)
        route.abort()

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
        self.page.wait_for_selector("input[aria-busy=true]", state="detached")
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

    def point(self, position):
        """What the page says of a position under the pointer."""
        self.page.mouse.move(*self.pixel(*position))
        return self.settled().text(".leaflet-tooltip")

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
        self.box(box).fill(text)
        self.page.keyboard.press("Enter")
        return self.settled()

    def set(self, option, number):
        self.page.get_by_label(option).fill(str(number))
        return self.key("Enter")

    def row(self, words):
        """Click the panel's first row that has these words."""
        self.page.locator("#answer .row", has_text=words).first.click()
        return self.settled()

    def key(self, keys):
        self.page.keyboard.press(keys)
        return self.settled()

    def job(self, name):
        self.page.get_by_role("tab", name=name).click()
        return self.settled()

    def zoom(self, steps):
        self.page.evaluate(
            f"void leafletMap.setZoom(leafletMap.getZoom() + {steps}, {{animate: false}})"
        )
        return self.settled()

    def download(self, button, folder):
        with self.page.expect_download() as download:
            self.press(button)
        download.value.save_as(path := folder / download.value.suggested_filename)
        return path

    def box(self, name):
        return self.page.get_by_role("combobox", name=name, exact=True)

    @property
    def asked(self):
        """The question, as the address has it."""
        return parse_qs(self.page.evaluate("location.hash.slice(1)"))

    @property
    def rows(self):
        """The titles of the panel's rows, sorted."""
        return self.page.locator("#answer .rows button > span:last-child").evaluate_all(
            "(rows) => rows.map((row) => row.firstChild.textContent).sort()"
        )

    def choose(self, kind):
        self.page.select_option("#kind", kind)
        return self.settled()

    def text(self, selector):
        return self.page.text_content(selector)

    def count(self, selector):
        return self.page.locator(selector).count()
