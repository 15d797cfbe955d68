"""The quick way through large tables must give exactly what the plain way does."""

import random

import numpy as np
import pytest

from oddpath_client import FormatError
from oddpath_client.formats.io.source import Source
from oddpath_client.formats.tables import factorize, large_table, rows
from oddpath_client.formats.tables.cells import TableLayout
from tests.support.files import edges, warned
from tests.support.graphs import seeds

NAMES = [
    lambda rng: str(rng.randrange(40)),
    lambda rng: str(rng.randrange(40) * 10**9),
    lambda rng: str(rng.randrange(40) * 10**16),
    lambda rng: f"stop_{rng.randrange(40)}",
    lambda rng: "é" * rng.randrange(1, 36),
]
ODD = [
    *(
        "",
        " 7",
        "7 ",
        "007",
        "7.0",
        "-7",
        "+7",
        "0x7",
        "1e+01",
        "1_0",
        "nan",
        "#",
        "'=7",
        "e\u0301",
    ),
    *(
        '"7"',
        '"a,b"',
        '"a\nb"',
        '"1,5"',
        'a"b',
        '"a"b',
        "9" * 19,
        "7\n",
        "7\n\n",
        "7 \t",
        "\n \n7",
        "7\n# note",
        "a\u00a0b",
    ),
]


def random_table(rng):
    name, delimiter = rng.choice(NAMES), rng.choice(",;\t ")
    cells = [
        [name(rng), name(rng), str(rng.choice([1, rng.random()])), rng.choice("01"), str(row + 5)]
        for row in range(rng.randint(1, 90))
    ]
    for _ in range(rng.choice([0, 0, 1, 2])):
        rng.choice(cells)[rng.randrange(5)] = rng.choice(ODD)
    width = rng.randint(2, 5)
    table = [["source", "target", "weight", "directed", "id"], *cells]
    return "".join(delimiter.join(row[:width]) + "\n" for row in table)


def test_both_ways_agree(files, monkeypatch):
    def outcome(text, large_from):
        monkeypatch.setattr(rows, "LARGE_BYTES", large_from)
        try:
            graph = files.read(text)
        except FormatError as error:
            return str(error)
        keys = [graph.edge_key(edge) for edge in range(graph.num_edges)]
        return edges(graph), graph.tails.tolist(), keys, graph.labels.warnings

    taken = []
    read = large_table.read_large_table
    monkeypatch.setattr(
        large_table, "read_large_table", lambda *given: taken.append(read(*given)) or taken[-1]
    )
    monkeypatch.setattr(large_table, "_BLOCK_BYTES", 400)
    for seed in seeds(150):
        text = random_table(random.Random(seed))
        assert outcome(text, 0) == outcome(text, 1 << 30), seed
    assert sum(table is not None for table in taken) > len(taken) / 2


@pytest.mark.parametrize(
    ("delimiter", "text"),
    [(",", "1,2\n\n\n3,4\n"), (None, " 1\t\t2 \n# note\n \n\t3  4")],
)
def test_untidy_lines_keep_to_the_quick_way(files, delimiter, text):
    source = Source(files.write(text, "roads.txt"))
    table = large_table.read_large_table(source, TableLayout(["u", "v"], delimiter=delimiter))
    assert (table.texts(1), list(table.places)) == (["2", "4"], [1, 4])


def test_a_large_file(files):
    pairs = np.random.default_rng(0).integers(10**9, 10**9 + 50_000, (110_000, 2)).tolist()
    expected = [edge for u, v in pairs for edge in ((u, v, 2.5), (v, u, 2.5))]
    text = "u,v,w\n" + "".join(f"{u},{v},{w}\n" for u, v, w in expected)
    graph = files.read(text)
    assert len(text) > rows.LARGE_BYTES and edges(graph) == expected
    assert warned(graph, "listed both ways")
    assert files.refusal(text + "1,2,-3\n").startswith("roads.csv, line 220002: 'w' is '-3'")


@pytest.mark.parametrize("scale", [1, 3, 10**7, 10**13, -1])
def test_numbers_are_ranked(monkeypatch, scale):
    monkeypatch.setattr(factorize, "_SLICE", 5000)
    numbers = np.random.default_rng(0).integers(0, 30_000, 100_000) * scale
    names, codes = factorize.coded_numbers(numbers.copy())
    assert np.array_equal(names, np.unique(numbers)) and np.array_equal(names[codes], numbers)


@pytest.mark.parametrize("kinds", [1, 150, 10**6])
def test_rows_are_numbered_as_they_first_appear(monkeypatch, kinds):
    monkeypatch.setattr(factorize, "_SLICE", 5000)
    words = np.random.default_rng(0).integers(0, kinds, (70_000, 2)).astype(np.uint64)
    numbers = {}
    expected = [numbers.setdefault(row, len(numbers)) for row in map(tuple, words.tolist())]
    first, codes = factorize.distinct_rows(words)
    assert codes.tolist() == expected
    assert np.array_equal(first, np.unique(expected, return_index=True)[1])
