"""METIS graphs: `n m [fmt [ncon]]`, then each vertex's line of neighbours, perhaps blank."""

import re
from itertools import islice

import numpy as np

from oddpath_client import limits
from oddpath_client.formats.filetypes.numbered.numbering import (
    listed_positions,
    numbered_graph,
    positions,
)
from oddpath_client.formats.io.source import Line, Source
from oddpath_client.formats.network import Network, Options, own_weights
from oddpath_client.formats.tables.table import Table
from oddpath_client.geo.directions import BOTH
from oddpath_client.graph.opposites import opposite_arcs


def read(source: Source, options: Options) -> Network:
    header = next(source.lines(("%",)), None)
    found = header and re.fullmatch(
        r"(\S+)\s+(\S+)(?:\s+([01]{1,3})(?:\s+(\d{1,3}))?)?", header.text
    )
    if not header or not found:
        cause = "must start with a line `VERTICES EDGES [FORMAT [VERTEX WEIGHTS]]`"
        raise source.error(cause, header.number if header else None)
    size = source.count(found[1], "vertices", header.number)
    declared = source.count(found[2], "edges", header.number)
    sized, vertex_weighted, weighted = map(int, (found[3] or "").zfill(3))
    # METIS itself reads 0 vertex weights as the default of 1.
    skipped = sized + vertex_weighted * max(int(found[4] or 1), 1)
    source.utf8 = source.utf8.rstrip()
    following = (line for line in source.lines(("%",), blank=True) if line.number > header.number)
    # Editors drop the blank lines of the last vertices. If more is gone, the edges won't add up.
    lines = list(islice(following, size))
    after = (line for line in source.lines(("%",)) if line.number > (lines or [header])[-1].number)
    if extra := next(after, None):
        found_lines = size + 1 + source.utf8.count(b"\n", lines[-1].stop if lines else extra.start)
        source.check_count(size, found_lines, "vertices", header.number)
    arcs, degrees = _arcs(source, lines, skipped, bool(weighted), declared)
    tails = np.repeat(np.arange(len(lines), dtype=np.int32), degrees)
    heads = arcs.ids(0, 1, size)
    weights = arcs.weights(1) if weighted else np.ones(len(arcs))
    opposite = opposite_arcs(tails, heads, weights, None)
    unmatched = (tails != heads) & ((opposite < 0) | (weights[opposite] != weights))
    if unmatched.any():
        at = int(unmatched.argmax())
        tail, head = tails[at] + 1, heads[at] + 1
        alike = " with the same weight" if weighted else ""
        raise arcs.error(at, f"vertex {tail} lists {head}, but {head} does not list {tail}{alike}")
    kept = tails <= heads
    source.check_count(declared, int(kept.sum()), "edges", header.number)
    weighting = own_weights(source, options, "weight", weights[kept] if weighted else None)
    beside = source.companion(
        options.nodes, [f"{source.plain_name}.xyz", source.with_suffix(".xyz")]
    )
    is_list = beside and beside.plain_name.lower().endswith(".xyz")
    coordinates = listed_positions(beside, size) if beside and is_list else positions(beside, size)
    return Network(numbered_graph(size, tails[kept], heads[kept], weighting, coordinates), BOTH)


def _arcs(
    source: Source, lines: list[Line], skipped: int, weighted: bool, declared: int
) -> tuple[Table, list[int]]:
    """A row for each mention of a neighbour, and how many each line has."""
    header = ["neighbour", "weight"][: 1 + weighted]
    cells: list[str] = []
    places: list[int] = []
    degrees, most = [], skipped + len(header) * (2 * declared + limits.FREE_ELEMENTS)
    for line in lines:
        words = line.text.split(None, most)[skipped:]
        if len(cells) + len(words) > most - skipped:
            raise source.error(
                f"lists far more than the {declared:,} edges that are declared", line.number
            )
        degree, left_over = divmod(len(words), len(header))
        if left_over:
            raise source.error("the last neighbour has no weight", line.number)
        cells += words
        places += [line.number] * degree
        degrees.append(degree)
    columns = [cells[at :: len(header)] for at in range(len(header))]
    return Table(source, header, columns, places), degrees
