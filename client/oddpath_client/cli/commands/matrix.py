"""`oddpath matrix`."""

import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer
from numpy.typing import NDArray

from oddpath_client import wording
from oddpath_client.cli import options, terminal
from oddpath_client.cli.closure_files import Closures
from oddpath_client.cli.input_options import Input
from oddpath_client.cli.place_files import read_pairs, read_places
from oddpath_client.cli.session import Session
from oddpath_client.drawing.scene import DistanceTable, Layer, Listed, Mark, Scene
from oddpath_client.errors import InvalidInputError
from oddpath_client.formats.io.atomic import text_file
from oddpath_client.formats.tables.safe_csv import write_rows
from oddpath_client.graph import Graph
from oddpath_client.reports import parts
from oddpath_client.results import Status
from oddpath_client.wording import counted

# A map holds the whole table in memory, and GeoJSON has a feature for each pair besides.
_MOST_ON_A_MAP = 4_000_000
_MOST_HELD = 100_000_000
_LIST = "one name or position to a line, or a table with a header"


def matrix(
    input: Input,
    output: options.Output,
    server: options.Server,
    places: Annotated[
        Path | None, typer.Option(metavar="FILE", help=f"The rows and columns: {_LIST}.")
    ] = None,
    targets: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Other places for the columns.")
    ] = None,
    to_all: Annotated[
        bool, typer.Option("--to-all", help="A column for every vertex instead.")
    ] = False,
    pairs: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="No matrix, but the distance for each line's two places."
        ),
    ] = None,
    close: options.Close = None,
    close_edge: options.CloseEdge = None,
    snap_to: options.SnapTo = "junction",
    method: options.Method = None,
    cluster: options.Cluster = None,
) -> None:
    """Find the distances between places, as CSV.

    The table goes to standard output, unless there is an --output. Unreachable is 'inf'.
    """
    if (places is None) == (pairs is None):
        raise InvalidInputError("name the places with one of --places FILE and --pairs FILE")
    if (pairs is not None) + (targets is not None) + to_all > 1:
        raise InvalidInputError("give at most one of --pairs, --targets and --to-all")
    closures = Closures.of(close, close_edge)
    inputs = [places, targets, pairs, *closures.files]
    with Session(input, output, server, other_inputs=inputs) as session:
        rows, columns = _read_ends(session, places, targets, to_all, pairs, snap_to)
        how: dict[str, Any] = {"method": method, "closed": session.closed(closures)}
        count = len(rows.vertices) * (1 if pairs else len(columns.vertices))
        tables = [path for path in session.files if path.suffix.lower() == ".csv"]
        maps = [path for path in session.files if path not in tables]
        if maps and count > (_MOST_HELD if to_all else _MOST_ON_A_MAP):
            raise InvalidInputError(f"{count:,} distances are too many for {maps[0]}: use .csv")

        remote = session.upload("Measuring", cluster)
        values: Iterable[Any]
        if pairs:
            values = remote.distances(rows.vertices, columns.vertices, **how)[:, None]
        else:
            values = remote.rows(rows.vertices, None if to_all else columns.vertices, **how)
            values = _with_progress(session, values, len(rows.vertices))
        # A matrix that goes to one table is never held whole.
        if maps or session.json or len(tables) > 1:
            values = np.array(list(values))

        for path in tables:
            with text_file(path) as file:
                write_rows(file, _table(rows, columns, values, bool(pairs)))
            session.progress.note(f"Wrote {path}")
        if isinstance(values, np.ndarray):
            found = DistanceTable(rows, columns, values[:, 0] if pairs else values)
            scene = _reach_scene if to_all else _scene
            session.write(lambda: scene(session.graph, found), maps)
        if session.json:
            session.progress.pause()
            terminal.say_json(
                _json(session.graph, found)
                | {"ignored_rules": session.dropped_rules}
                | session.about()
            )
            return
        if not session.files:
            write_rows(sys.stdout, _table(_shown(rows), _shown(columns), values, bool(pairs)))
        if session.dropped_rules:
            session.progress.note(parts.IGNORED_RULES)
        session.progress.note(parts.subtitle(session.graph, counted(count, "distance")))


def _read_ends(
    session: Session,
    places: Path | None,
    targets: Path | None,
    to_all: bool,
    pairs: Path | None,
    snap_to: str,
) -> tuple[Listed, Listed]:
    files = [] if pairs is None else list(read_pairs(pairs, session.places))
    files += [read_places(path, session.places) for path in (places, targets) if path is not None]
    vertices, finder = [file.vertices for file in files], session.places
    if snap_to == "street":
        texts = [text for file in files for text in file.texts]
        found, finder = session.split(texts)
        vertices = np.split(np.array(found), np.cumsum([len(file.texts) for file in files])[:-1])
    lists = [Listed(each, file.labels) for each, file in zip(vertices, files, strict=True)]
    if to_all:
        junctions = np.arange(session.graph.num_vertices)
        lists.append(Listed(junctions, wording.vertex_names(session.graph, junctions)))
    if finder.snaps:
        furthest = finder.describe(max(finder.snaps, key=lambda snap: snap.distance))
        session.progress.note(
            f"Snapped {counted(len(finder.snaps), 'position')}; at most, {furthest}"
        )
    return lists[0], lists[-1]


def _with_progress(session: Session, rows: Iterable[Any], total: int) -> Iterator[Any]:
    shares_the_screen = sys.stdout.isatty() and not session.files and not session.json
    for count, row in enumerate(rows, 1):
        if shares_the_screen:
            session.progress.pause()
        else:
            session.progress.stage("Measuring", count / total)
        yield row


def _shown(listed: Listed) -> Listed:
    if sys.stdout.isatty():
        return listed._replace(labels=[wording.printable(label) for label in listed.labels])
    return listed


def _table(
    rows: Listed, columns: Listed, values: Iterable[NDArray[np.float64]], pairs: bool
) -> Iterator[list[Any]]:
    header = ["from", "to", "distance"] if pairs else ["from", *columns.labels]
    for at, row in enumerate(values):
        if not at:  # Only now, so that a refused call prints nothing.
            yield header
        cells = [int(each) if each.is_integer() and each < 2**53 else each for each in row.tolist()]
        yield [rows.labels[at], *([columns.labels[at]] if pairs else []), *cells]


def _json(graph: Graph, found: DistanceTable) -> dict[str, Any]:
    return {
        "status": Status.OPTIMAL,
        "sources": wording.vertex_names(graph, found.sources.vertices),
        "targets": wording.vertex_names(graph, found.targets.vertices),
        "source_labels": found.sources.labels,
        "target_labels": found.targets.labels,
        "distances": wording.distances_or_null(found.values),
    }


def _mark(*lists: Listed) -> Mark:
    labels = {int(v): label for each in lists for v, label in zip(*each, strict=True)}
    return Mark("place", "Places", list(labels), list(labels.values()))


def _summary(graph: Graph, found: DistanceTable) -> str:
    summary = counted(found.values.size, "distance")
    if unreachable := int(np.isinf(found.values).sum()):
        summary += f", {unreachable:,} of them unreachable"
    return parts.subtitle(graph, summary)


def _scene(graph: Graph, found: DistanceTable) -> Scene:
    marks = [_mark(found.sources, found.targets)]
    return Scene(graph, "Distances", _summary(graph, found), marks=marks, distances=found)


def _reach_scene(graph: Graph, found: DistanceTable) -> Scene:
    """Each edge with the distance from the nearest place to its further end."""
    nearest = found.values.min(axis=0)
    distances = np.maximum(nearest[graph.tails], nearest[graph.heads])
    edges = np.flatnonzero(np.isfinite(distances))
    layer = Layer("reached", "", edges, columns={"distance": distances[edges].tolist()})
    return Scene(graph, "Distances", _summary(graph, found), [layer], [_mark(found.sources)])
