"""The requests about modal filters, and their replies."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from oddpath.v1 import filters_pb2
from oddpath_client.calls import planning, replies
from oddpath_client.calls.arguments import flag, refusal
from oddpath_client.calls.names import Names, Naming
from oddpath_client.errors import InvalidInputError
from oddpath_client.filter_schemes import BlockScheme, Cell, FilterScheme, RatRun, ThroughTraffic
from oddpath_client.lazy import Ids, deferred
from oddpath_wire import columns


def main_roads(names: Names, given: Any, split_bends: bool) -> filters_pb2.MainRoads:
    if not isinstance(given, Mapping):
        raise refusal("main_roads", given, "must be a dict from each side to its edges")
    sides = {side: planning.listed(f"main_roads[{side!r}]", edges) for side, edges in given.items()}
    # A town has hundreds of sides, so they are looked up together unless one is at fault.
    try:
        edges = names.edges.ids("main_roads", list(chain.from_iterable(sides.values())))
    except InvalidInputError:
        for side, own in sides.items():
            names.edges.ids(f"main_roads[{side!r}]", own)
        raise
    if not len(edges):
        raise refusal("main_roads", given, "must have at least one edge")
    numbers = np.repeat(np.arange(len(sides), dtype=np.int32), list(map(len, sides.values())))
    message = filters_pb2.MainRoads(split_bends=flag("split_bends", split_bends))
    return columns.fill(message, {"edges": edges, "sides": numbers})


def blocks(parts: Iterable[Any], names: Names, summary: list[Any]) -> Iterator[BlockScheme]:
    """Each block once it is whole. The parts of the summary are added to `summary`."""
    pieces = []
    for part in parts:
        if part.HasField("summary"):
            summary.append(part.summary)
        elif part.HasField("block"):
            pieces.append(part.block)
            if not part.continued:
                yield _block(pieces, names)
                pieces = []


def scheme(
    found: Sequence[BlockScheme], summary: Sequence[filters_pb2.SchemeSummary], names: Names
) -> FilterScheme:
    treatments = [planning.treatment(each, names) for part in summary for each in part.treatments]
    barrier = {edge: each.edge for each in treatments for edge in each.edges}
    found = found[::-1]
    for block in found:
        vars(block)["edges"] = [barrier.get(edge, edge) for edge in block.edges]
    whole = FilterScheme(
        *replies.outcome(summary),
        [each.edge for each in treatments],
        deferred(lambda: {at: length for each in found for at, length in each.added.items()}),
        two_way_streets=[edges for each in found for edges in each.two_way_streets],
        before=_total([each.before for each in found]),
        after=_total([each.after for each in found]),
        rat_runs=sorted(
            (run for each in found for run in each.rat_runs), key=lambda r: (-r.saving, r.length)
        ),
        blocks=list(found),
        treatments=treatments,
        severed=names.vertices.listed(columns.join(summary, "severed")),
    )
    return replies.finished(whole, summary, names)


def _block(parts: Sequence[filters_pb2.BlockScheme], names: Names) -> BlockScheme:
    head, edges = parts[0], columns.join(parts, "block_edges")
    leaking = columns.join(parts, "leaking_cells")
    volumes = columns.join(parts, "volumes")

    def edges_of(message: Any) -> list[Any]:
        return names.edges.listed(columns.read(message, "edges"))

    vertex = names.vertices.name
    block = BlockScheme(
        *replies.outcome(parts),
        names.edges.listed(columns.join(parts, "edges")),
        deferred(
            _by, names.vertices, columns.join(parts, "junctions"), columns.join(parts, "added")
        ),
        names.edges.later(edges),
        deferred(_cells, names.edges, edges, columns.join(parts, "cells"), leaking),
        deferred(_by, names.edges, edges[volumes > 0], volumes[volumes > 0]),
        names.vertices.later(columns.join(parts, "entrances")),
        two_way_streets=list(map(edges_of, head.two_way)),
        before=ThroughTraffic(head.before.num_rat_runs, head.before.volume),
        after=ThroughTraffic(head.after.num_rat_runs, head.after.volume),
        rat_runs=[
            RatRun(
                vertex(each.source), vertex(each.target), edges_of(each), each.length, each.around
            )
            for each in head.rat_runs
        ],
        num_streets=head.num_streets,
        num_sides=head.num_sides,
        num_leaking_cells=len(leaking),
        explanation=head.explanation,
        concerned=names.edges.listed(columns.join(parts, "concerned")),
        full_cost=head.full_cost if head.HasField("full_cost") else None,
    )
    return replies.finished(block, parts, names)


def _by(naming: Naming, ids: Ids, values: NDArray[np.float64]) -> dict[Any, float]:
    return dict(zip(naming.listed(ids), values.tolist(), strict=True))


def _cells(naming: Naming, edges: Ids, cells: Ids, leaking: Ids) -> list[Cell]:
    order = np.argsort(cells, kind="stable")
    groups = np.split(edges[order], np.searchsorted(cells[order], np.arange(cells.max() + 1)))[1:]
    leaks = set(leaking.tolist())
    return [Cell(naming.listed(group), cell in leaks) for cell, group in enumerate(groups)]


def _total(parts: Sequence[ThroughTraffic]) -> ThroughTraffic:
    volume = math.fsum(each.volume for each in parts)
    return ThroughTraffic(sum(each.num_rat_runs for each in parts), volume)
