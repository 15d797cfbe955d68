"""Reading a large street map as GeoJSON, against pyogrio on the same file, and as GeoPackage.

pyogrio only parses the features. `read_graph` also joins the lines, measures them and makes arcs.
Each reader runs in a fresh process, and its memory is that whole process's peak (Linux).
"""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

SIDE = 330
"""Junctions each way. The file then has 217,140 features and about 73 MB."""

ROUNDS = 3


def main() -> None:
    import pyogrio

    from benchmarks.harness import duration, report

    with tempfile.TemporaryDirectory() as folder:
        path, package = Path(folder, "streets.geojson"), Path(folder, "streets.gpkg")
        write_streets(path)
        size = path.stat().st_size
        about, table = pyogrio.raw.read_arrow(path)
        pyogrio.raw.write_arrow(
            table,
            package,
            geometry_name="wkb_geometry",
            geometry_type="LineString",
            crs=about["crs"],
        )
        # In turns, so that all meet the same load on the machine.
        runs = [("oddpath", path), ("pyogrio", path), ("oddpath", package)]
        rounds = [[_in_new_process(*run) for run in runs] for _ in range(ROUNDS)]
    ours, theirs, packaged = (
        {key: statistics.median(each[key] for each in results) for key in results[0]}
        for results in zip(*rounds, strict=True)
    )
    for result in (ours, packaged):
        assert result["lines"] == theirs["lines"] and result["junctions"] == SIDE**2
        assert abs(result["metres"] / theirs["metres"] - 1) < 0.005
    what = f"Read {size / 1e6:.0f} MB of GeoJSON"
    detail = f"{duration(ours['seconds'])} against {duration(theirs['seconds'])}"
    report(f"{what} / pyogrio", ours["seconds"] / theirs["seconds"], detail, at_most=1)
    detail = f"{ours['peak'] / 1e6:.0f} MB, of which {ours['idle'] / 1e6:.0f} MB before reading"
    report(f"{what}: peak memory / file size", ours["peak"] / size, detail, at_most=3)
    report("Read the same map as GeoPackage, seconds", packaged["seconds"])


def write_streets(path: Path) -> None:
    """A grid of crooked streets, with the properties of an export of OpenStreetMap."""
    rng = np.random.default_rng(0)
    ids = np.arange(SIDE**2).reshape(SIDE, SIDE)
    corners = np.column_stack(divmod(ids.ravel(), SIDE)) * 0.001 + (8.0, 50.0)
    corners += rng.uniform(-2e-4, 2e-4, corners.shape)
    tails = corners[np.r_[ids[:-1].ravel(), ids[:, :-1].ravel()], None]
    heads = corners[np.r_[ids[1:].ravel(), ids[:, 1:].ravel()], None]
    lines = tails + np.linspace(0, 1, 5)[:, None] * (heads - tails)
    lines[:, 1:-1] += rng.uniform(-4e-5, 4e-5, lines[:, 1:-1].shape)
    with path.open("w") as file:
        file.write('{"type": "FeatureCollection", "features": [')
        for number, line in enumerate(lines.round(7).tolist()):
            properties = {
                "osm_id": 10**8 + number,
                "name": f"Street {number // 12}",
                "highway": "residential" if number % 9 else "secondary",
                "oneway": "no" if number % 7 else "yes",
                "maxspeed": "50",
                "lanes": 2,
            }
            geometry = {"type": "LineString", "coordinates": line}
            feature = {"type": "Feature", "properties": properties, "geometry": geometry}
            file.write((",\n" if number else "\n") + json.dumps(feature))
        file.write("\n]}\n")


def _in_new_process(reader: str, path: Path) -> dict[str, float]:
    return json.loads(
        subprocess.check_output([sys.executable, "-m", "benchmarks.gis", reader, path])
    )


def _peak_memory() -> int:
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024


def _with_oddpath(path: str) -> dict[str, float]:
    from oddpath_client import read_graph

    idle, start = _peak_memory(), time.perf_counter()
    graph = read_graph(path)
    result = {"seconds": time.perf_counter() - start, "peak": _peak_memory(), "idle": idle}
    streets = graph.undirected()
    found = {"lines": streets.num_edges, "junctions": streets.num_vertices}
    return result | found | {"metres": float(streets.weights.sum())}


def _with_pyogrio(path: str) -> dict[str, float]:
    import pyogrio
    import pyproj
    import shapely

    start = time.perf_counter()
    lines = pyogrio.raw.read(path)[2]
    seconds = time.perf_counter() - start
    points, line = shapely.get_coordinates(shapely.from_wkb(lines), return_index=True)
    steps = pyproj.Geod(ellps="WGS84").line_lengths(*points.T)
    return {"seconds": seconds, "lines": len(lines), "metres": steps[np.diff(line) == 0].sum()}


if __name__ == "__main__":
    if len(sys.argv) > 1:
        print(
            json.dumps(
                {"oddpath": _with_oddpath, "pyogrio": _with_pyogrio}[sys.argv[1]](sys.argv[2])
            )
        )
    else:
        main()
