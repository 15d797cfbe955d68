"""The interactive map in a real browser: the first drawing, panning, and the wait for a plan."""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.harness import data_folder, duration, report
from oddpath_client import Client, generate, read_graph, write_graph
from oddpath_client.places.finding import Places
from tests.support.pages import CHROMIUM, Tab, chromium

# Each frame's time, for as long as `window.frames_` is a list.
_RECORD_FRAMES = """() => {
  const times = (window.frames_ = []);
  const note = (time) => {
    times.push(time);
    if (window.frames_ === times) requestAnimationFrame(note);
  };
  requestAnimationFrame(note);
}"""

# From the next click to the frame after the one that first shows barriers or their refusal.
_TIME_NEXT_CLICK = """() => {
  window.waited = new Promise((resolve) => {
    document.addEventListener("mouseup", ({ timeStamp }) => {
      const watcher = new MutationObserver(() => {
        watcher.disconnect();
        requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - timeStamp)));
      });
      watcher.observe(document.getElementById("answer"), { childList: true });
    }, { once: true });
  });
}"""


@contextmanager
def running_map(path: Path) -> Iterator[str]:
    """`oddpath map` in a process of its own, and its address."""
    command = [str(Path(sys.executable).with_name("oddpath")), "map", str(path), "--no-browser"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as process:
        try:
            assert process.stdout is not None
            yield process.stdout.readline().strip()
        finally:
            process.terminate()


def first_drawing(browser: Any, path: Path) -> float:
    """Seconds from starting the command to the frame that shows the network."""
    tab, start = Tab(browser), time.perf_counter()
    with running_map(path) as address:
        tab.page.goto(address)
        tab.page.wait_for_selector("#map[data-painted-zoom]")
        tab.page.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")
        seconds = time.perf_counter() - start
    tab.page.close()
    return seconds


def frame_times(tab: Tab) -> np.ndarray:
    """Milliseconds between frames while the map is dragged to and fro."""
    mouse = tab.page.mouse
    tab.page.evaluate(_RECORD_FRAMES)
    for start, end in [(1250, 500)] * 2 + [(500, 1250)] * 2:
        mouse.move(start, 400)
        mouse.down()
        mouse.move(end, 430, steps=40)
        mouse.up()
    return np.diff(tab.page.evaluate("[window.frames_, (window.frames_ = null)][0]"))


def drawing(browser: Any, name: str, path: Path, target: float | None) -> None:
    seconds = statistics.median(first_drawing(browser, path) for _ in range(3 if target else 1))
    report(f"{name}: seconds from the command to the first drawing", seconds, at_most=target)
    with running_map(path) as address:
        tab = Tab(browser).open(address)
        # Lets the server finish warming up, as it has by the time a person looks round.
        time.sleep(3)
        for view, steps in (("whole", 0), ("zoomed in 16 times", 4)):
            zoom = tab.page.evaluate(f"leafletMap.getZoom() + {steps}")
            start = time.perf_counter()
            tab.page.evaluate(f"void leafletMap.setZoom({zoom}, {{animate: false}})")
            tab.page.wait_for_selector(f"#map[data-painted-zoom='{zoom:g}']")
            redrawn = f"; the zoom took {duration(time.perf_counter() - start)}" if steps else ""
            times = frame_times(tab)
            detail = f"95% within {np.quantile(times, 0.95):.0f} ms, worst {times.max():.0f} ms"
            what = f"{name}, {view}: frames a second while panning"
            report(what, 1000 / times.mean(), detail + redrawn, at_least=target and 30)
        tab.page.close()


def clicks(browser: Any, path: Path) -> None:
    """Seeded trips across the capital, with a checkpoint on the route's middle two-way street."""
    graph, random = read_graph(path), np.random.default_rng(0)
    town = graph.vertices_in("1.528,42.508", 1500)
    streets, waits, found = Places(graph).streets, [], 0
    with Client() as client, running_map(path) as address:
        remote, tab = client.upload(graph), Tab(browser).open(address)
        time.sleep(3)
        while len(waits) < 11:
            ends = random.choice(town, 2).tolist()
            edges = [edge for edge in remote.path(*ends).edges if not streets.is_one_way(edge)]
            if len(edges) < 5:
                continue
            middle = edges[len(edges) // 2]
            line = graph.labels.shapes.line(middle)
            # The ends lie off the junctions, so that each trip splits streets and is uploaded.
            source, target = (f"{x + 1e-4:.6f},{y + 1e-4:.6f}" for x, y in graph.coordinates[ends])
            tab.page.goto("about:blank")
            tab.open(f"{address}#from={source}&to={target}")
            spot = line[len(line) // 2 - 1 : len(line) // 2 + 1].mean(axis=0)
            tab.page.evaluate(
                "([x, y]) => void leafletMap.setView([y, x], 16, {animate: false})", spot.tolist()
            )
            # A person looks for the street before clicking, and the zoom is drawn meanwhile.
            time.sleep(1.5)
            tab.settled().page.evaluate(_TIME_NEXT_CLICK)
            tab.click(spot)
            waits.append(tab.page.evaluate("waited"))
            found += tab.count("h2.found")
    detail = f"median of {len(waits)} trips, {found} with a plan; worst {max(waits):.0f} ms"
    what = "Andorra: ms from a click to the first answer on the screen"
    report(what, statistics.median(waits), detail, at_most=300)


def main() -> None:
    if CHROMIUM is None:
        sys.exit("This benchmark needs Chromium on the PATH.")
    data = data_folder()
    with chromium() as browser, tempfile.TemporaryDirectory() as folder:
        clicks(browser, data / "osm" / "andorra.osm.pbf")
        drawing(browser, "Sydney", data / "tntp" / "Sydney_net.tntp", 3)
        # The New York file has no coordinates, so a grid with as many streets stands in for it.
        write_graph(generate.grid(514, 514, remove=0.3), grid := Path(folder, "grid.edges.csv"))
        drawing(browser, "A grid of New York's size", grid, None)


if __name__ == "__main__":
    main()
