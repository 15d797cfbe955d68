"""Reading a graph from a file of any known format."""

import math
from dataclasses import replace
from importlib import import_module
from numbers import Real
from pathlib import Path

import numpy as np

from oddpath_client.errors import FormatError, InvalidInputError
from oddpath_client.formats.catalogue import FORMATS, recognise
from oddpath_client.formats.geo.components import describe_if_broken
from oddpath_client.formats.io.source import FilePath, Source, find_beside
from oddpath_client.formats.network import Options, with_direction
from oddpath_client.formats.roads.profiles import PROFILES
from oddpath_client.graph import Graph
from oddpath_client.graph.opposites import opposite_arcs

# Beyond this many edges, looking a plain graph over would take longer than reading it.
_LOOKED_OVER = 200_000


def read_graph(
    path: FilePath,
    *,
    format: str | None = None,
    nodes: FilePath | None = None,
    weight: str | None = None,
    directed: bool | None = None,
    profile: str = "drive",
    snap: float | None = None,
    encoding: str | None = None,
) -> Graph:
    """The graph in a file, which may be compressed, or on standard input for "-".

    `format` is one of `READ_FORMATS`; by default it is recognised. `nodes` is a table of vertices,
    by default the one beside the file. `weight` names a column, or is "unit". `directed` overrules
    the file, False merging each arc with its opposite. `profile` chooses the ways of an
    OpenStreetMap file, and `snap` joins the ends of lines that miss by up to so many metres.

    `labels.weight_name` says what served as the weight, and `labels.warnings` what was doubtful.
    Raises `FormatError`, naming the file, the line and the cause.
    """
    check_choice("format", format, (None, *FORMATS))
    check_choice("profile", profile, PROFILES)
    check_choice("directed", directed, (None, True, False))
    if snap is not None and not (isinstance(snap, Real) and 0 <= snap < math.inf):
        raise InvalidInputError(f"snap is {snap!r}, but must be a distance of 0 or more", "snap")
    options = Options(nodes, None if weight is None else str(weight), profile, snap)
    try:
        return _read(Source(_edge_file(path), encoding), format, options, directed)
    except MemoryError:
        raise FormatError(f"{path}: is too large for this machine's memory") from None


def _read(source: Source, format: str | None, options: Options, directed: bool | None) -> Graph:
    format = format or recognise(source)
    given = {"nodes": options.nodes, "profile": options.profile != "drive", "snap": options.snap}
    for option in given:
        if given[option] and option not in FORMATS[format].takes:
            takers = ", ".join(key for key, each in FORMATS.items() if option in each.takes)
            raise source.error(f"--{option} is for these formats: {takers}; but this is {format}")
    try:
        network = import_module(f"{__package__}.filetypes.{FORMATS[format].module}").read(
            source, options
        )
        graph = with_direction(network, None if directed is None else bool(directed))
    except FormatError:
        raise
    except InvalidInputError as error:
        raise source.error(str(error)) from None
    if graph.num_edges <= _LOOKED_OVER or graph.labels.street_map:
        _warn_if_broken(source, graph, "snap" in FORMATS[format].takes, options.snap)
    if network.ways is None and directed is None:
        _warn_if_arcs(source, graph)
    if not graph.num_edges:
        source.warn("has no edges")
    warnings = (*source.warnings, *graph.labels.warnings)
    graph.labels = replace(graph.labels, warnings=warnings, files=tuple(source.files))
    return graph


def check_choice(field: str, value: object, choices: tuple[object, ...]) -> None:
    if value not in choices:
        accepted = ", ".join(str(choice) for choice in choices if choice is not None)
        raise InvalidInputError(f"{field} is {value!r}, but must be one of {accepted}", field)


def _edge_file(path: FilePath) -> FilePath:
    """A GMNS network is a folder."""
    try:
        is_folder = path != "-" and Path(path).is_dir()
    except (TypeError, OSError):
        raise InvalidInputError(f"path is {path!r:.80}, not a file's name", "path") from None
    return (is_folder and find_beside(Path(path, "_"), ["link.csv", "edges.csv"])) or path


def _warn_if_broken(source: Source, graph: Graph, drawn: bool, snap: float | None) -> None:
    if state := describe_if_broken(graph):
        advice = "check that each vertex is spelled one way, and that no rows are missing"
        if drawn:
            unit = "metres" if graph.labels.geographic else "map units"
            advice = (
                f"try --snap {2 * snap if snap else 5:g} to join ends that miss by so many {unit}"
            )
        source.warn(f"{state}; if it should be one network, {advice}")


def _warn_if_arcs(source: Source, graph: Graph) -> None:
    tails, heads, weights = graph.tails, graph.heads, graph.weights
    if graph.num_edges > _LOOKED_OVER:
        # A sample that holds an edge's opposite whenever it holds the edge.
        sample = np.flatnonzero(np.add(tails, heads, dtype=np.uint8, casting="unsafe") == 1)
        tails, heads, weights = tails[sample], heads[sample], weights[sample]
    paired = np.count_nonzero(opposite_arcs(tails, heads, weights, None) >= 0)
    if paired > 2 and 2 * paired > len(tails):
        source.warn(
            "most edges are listed both ways, and were kept as parallel edges; "
            "--undirected merges them, and --directed reads them as arcs"
        )
