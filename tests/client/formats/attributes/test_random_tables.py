"""Any mix of columns and options gives a graph or a clear error, and the same in each format."""

import random

import pandas as pd
import pytest

from oddpath_client import Graph, InvalidInputError, read_graph
from oddpath_client.formats.tables import rows
from tests.support.files import edges
from tests.support.graphs import seeds

COLUMNS = {
    "oneway": ["yes", "no", "", "-1", "reversible"],
    "TRAFDIR": ["FT", "TF", "TW", "NV"],
    "directed": ["true", "false"],
    "highway": ["primary", "footway", "track", "motorway", ""],
    "junction": ["", "roundabout"],
    "access": ["", "", "private", "destination"],
    "allowed_uses": ["auto", "walk", "all"],
    "maxspeed": ["30", "20 mph", ""],
    "speed_kph": ["40", "", "0"],
    "maxweight": ["", "3.5"],
    "length": ["1", "2", "0"],
    "cost": ["1", "4", "-1"],
    "reverse_cost": ["1", "2", "-1", ""],
    "status": ["open", "open", "planned"],
    "name": ["Ash", ""],
}
OPTIONS = {
    "profile": ["drive", "walk", "hgv"],
    "weight": ["time", "unit", "length"],
    "directed": [True, False],
    "where": ["status=open", "length>0"],
    "cost": ["class", "length"],
    "direction": ["none", "oneway"],
}

pytestmark = pytest.mark.filterwarnings("error")


def random_frame(rng):
    count = rng.randint(1, 7)
    tails, heads = ([rng.randint(1, 4) for _ in range(count)] for _ in range(2))
    columns = {"u": tails, "v": heads}
    for name in rng.sample(sorted(COLUMNS), rng.randint(0, 9)):
        columns[name] = rng.choices(COLUMNS[name], k=count)
    if rng.random() < 0.4:
        lines = zip(tails, heads, strict=True)
        columns["wkt"] = [f"LINESTRING ({u} {u * u}, {v} {v * v})" for u, v in lines]
    return pd.DataFrame(columns)


def outcome(read, *arguments, **options):
    try:
        graph = read(*arguments, **options)
    except InvalidInputError:
        return None
    planning = graph.for_planning()
    assert edges(planning)[: graph.num_edges] == edges(graph)
    roads = {name: column.tolist() for name, column in planning.roads.filled.items()}
    return graph.directed, graph.num_edges, edges(planning), roads


def test_csv_parquet_and_pandas_agree(files, monkeypatch):
    num_read = 0
    for seed in seeds(60):
        rng = random.Random(seed)
        frame = random_frame(rng)
        names = rng.sample(sorted(OPTIONS), rng.randint(0, 2))
        options = {name: rng.choice(OPTIONS[name]) for name in names}
        monkeypatch.setattr(rows, "LARGE_BYTES", rng.choice([0, 1 << 30]))
        expected = outcome(files.read, frame.to_csv(index=False), **options)
        frame.to_parquet(path := files.folder / "roads.parquet")
        assert outcome(read_graph, path, **options) == expected, seed
        # In a frame, directed=False does not merge rows that state no direction.
        if options.get("directed") is not False:
            assert outcome(Graph.from_pandas, frame, **options) == expected, seed
        num_read += expected is not None
    assert num_read > 20
