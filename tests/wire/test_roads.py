"""The table of road columns, against the contract and against all that carries a column."""

import hashlib
import struct
from dataclasses import fields

import numpy as np
import pytest

from oddpath.v1 import graph_pb2
from oddpath_client import Client, Graph, InvalidInputError, Roads, read_graph, write_graph
from oddpath_client.geo.splitting import EdgeCut, split
from oddpath_solver.errors import InvalidInput
from oddpath_solver.graph import roads as solver
from oddpath_solver.graph.validation import checked_graph
from oddpath_wire import roads as wire
from oddpath_wire.identity import graph_id
from oddpath_wire.roads import ATTRIBUTES, REAL, ROAD_COLUMNS

ARCS = [0, 1, 1], [1, 0, 2]


def street(**columns):
    points = [[0, 0], [1, 0], [2, 0]]
    return Graph(*ARCS, coordinates=points, directed=True, roads=Roads(**columns))


def test_the_contract_the_client_and_the_solver_have_the_tables_columns():
    contract = [each for each in graph_pb2.Graph.DESCRIPTOR.fields if each.number >= 10]
    assert list(ROAD_COLUMNS) == [each.name for each in contract]
    assert list(ROAD_COLUMNS) == [each.name for each in fields(Roads)] == [*solver.Roads._fields]
    for field, empty, column in zip(contract, solver.Roads(), ROAD_COLUMNS.values(), strict=True):
        assert (field.type == field.TYPE_DOUBLE) == (column.dtype == REAL)
        assert empty.dtype == column.dtype
        assert solver.CODES.get(field.name, [None])[0] == column.limit


@pytest.mark.parametrize("name", ["RoadClass", "RoadForm"])
def test_the_enums_agree(name):
    own, solvers = ({e.name: e.value for e in getattr(side, name)} for side in (wire, solver))
    contract = {key.split("_", 2)[2]: n for key, n in getattr(graph_pb2, name).items() if n}
    assert own == solvers
    assert {key: number for key, number in own.items() if number} == contract


def test_a_later_column_is_hashed_as_the_contract_spells_out():
    plain = b"oddpath.v1.Graph" + struct.pack("<5qB2id", 2, 1, 0, 0, 0, 0, 0, 1, 1)
    first, later = b"roads" + struct.pack("<5qi", 0, 0, 1, 0, 0, 2), b"road_forms\0\1" + bytes(7)
    for roads, content in (
        ({"access": [2], "road_forms": []}, plain + first),
        ({"road_forms": [4]}, plain + later + b"\4\0\0\0"),
        ({"access": [2], "road_forms": [4]}, plain + first + later + b"\4\0\0\0"),
    ):
        assert graph_id(2, [0], [1], roads=roads) == hashlib.sha256(content).hexdigest()


@pytest.mark.parametrize("name", ATTRIBUTES)
def test_every_attribute_is_checked_at_both_ends(name):
    column = ROAD_COLUMNS[name]
    for values in ([1, 1], [1, 1, -1], [1, 1, np.inf if column.dtype == REAL else column.limit]):
        with pytest.raises(InvalidInputError, match=name):
            street(**{name: values})
        with pytest.raises(InvalidInput, match=name):
            checked_graph(*ARCS, **{name: values})


@pytest.mark.parametrize("name", ATTRIBUTES)
def test_every_attribute_is_merged_split_and_written(name, tmp_path):
    graph = street(**{name: [1, 0, 1]})
    assert graph.undirected().road_column(name).tolist() == [ATTRIBUTES[name](1, 0), 1]
    finer, _ = split(graph, [EdgeCut(0, 0.5, "middle")])
    assert finer.road_column(name).tolist() == [1, 0, 1, 1, 0]
    for file in ("g.pb", "g.json"):
        write_graph(graph, tmp_path / file)
        assert read_graph(tmp_path / file).road_column(name).tolist() == [1, 0, 1]
    assert street().road_column(name).tolist() == [ROAD_COLUMNS[name].default] * 3


def test_the_server_hashes_every_attribute_as_the_client_does():
    with Client() as client:
        ids = {client.upload(street(**{name: [1, 0, 1]})).id for name in ATTRIBUTES}
        assert len(ids) == len(ATTRIBUTES)
        assert ids <= {each.id for each in client.graphs()}
