"""Reading a graph from a file of any known format."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from oddpath_client.errors import FormatError, InvalidInputError
from oddpath_client.formats.catalogue import FORMATS, recognise
from oddpath_client.formats.io.source import FilePath, Source, find_beside
from oddpath_client.formats.network import with_direction
from oddpath_client.formats.options import Options, check_choice, checked_options
from oddpath_client.geo.components import describe_if_broken
from oddpath_client.geo.crs import Georeference
from oddpath_client.graph import Graph
from oddpath_client.graph.opposites import opposite_arcs
from oddpath_client.roads.profiles import PROFILES

# Beyond this many edges, looking a plain graph over would take longer than reading it.
_LOOKED_OVER = 200_000


def read_graph(
    path: FilePath,
    *,
    format: str | None = None,
    nodes: FilePath | None = None,
    weight: str | None = None,
    directed: bool | None = None,
    profile: str | None = None,
    snap: float | None = None,
    encoding: str | None = None,
    ends: str | tuple[str, str] | None = None,
    direction: str | None = None,
    direction_codes: str | Mapping[Any, str] | None = None,
    where: str | Sequence[str] | None = None,
    speed: str | None = None,
    vehicle_weight: float | None = None,
    vehicle_height: float | None = None,
    names: str | None = None,
    cost: str | None = None,
    cost_table: FilePath | None = None,
    crs: str | None = None,
    layer: str | None = None,
    join_crossings: bool = False,
    seal: bool = False,
) -> Graph:
    """The graph in a file, which may be compressed, or on standard input for "-".

    `labels.weight_name` says what served as the weight, and `labels.warnings` what was doubtful.

    Args:
        path: the file, or the folder of a GMNS network or a File Geodatabase.
        format: one of `READ_FORMATS`. By default it is recognised.
        nodes: a table of vertices. By default the one beside the file.
        weight: a column; "unit" for 1 on every edge; or "time" for seconds of travel.
        directed: overrules the file. False merges each arc with its opposite.
        profile: whose streets to read, one of `PROFILES`. By default OpenStreetMap is read for
            "drive", and a table keeps all its rows.
        snap: joins the ends of lines that miss by up to so many metres.
        encoding: the code page of the text, if it is not UTF-8 or UTF-16.
        ends: the two columns that name an edge's tail and head.
        direction: the column that says which way each row runs, or "none" for both ways.
        direction_codes: what that column's values mean, as in
            `{"FT": "forward", "TF": "backward", "B": "both", "N": "closed"}`.
        where: one or more tests that a row must pass, such as "status!=planned" or "lanes>=2".
        speed: the column of speeds for `weight="time"`. It is in km/h, unless a unit follows its
            name, as in "limit:mph".
        vehicle_weight: in tonnes. Streets with a lower limit are left out.
        vehicle_height: in metres. Streets with a lower limit are left out.
        names: the column or tag that has the streets' names, if it is not the usual one.
        cost: the cost of closing a street in a plan: a column, or "class" for a price by road
            class. By default each barrier costs 1.
        cost_table: a CSV file of classes and their prices, for `cost="class"`.
        crs: the coordinate reference system, such as "EPSG:27700". It overrules the file's.
        layer: which layer of a GIS file to read.
        join_crossings: makes a junction wherever two lines cross on one level.
        seal: takes footways, cycleways and paths as ways round a checkpoint, which a plan closes.

    Raises:
        FormatError: names the file, the line and the cause. An option that can't be applied to
            the file is such an error.
    """
    arguments = dict(locals())
    check_choice("format", format, (None, *FORMATS))
    check_choice("profile", profile, (None, *PROFILES))
    check_choice("directed", directed, (None, True, False))
    check_choice("join_crossings", join_crossings, (False, True))
    check_choice("seal", seal, (False, True))
    options = checked_options(
        nodes=nodes,
        weight=weight,
        directed=directed,
        profile=profile,
        snap=snap,
        ends=ends,
        direction=direction,
        direction_codes=direction_codes,
        where=where,
        speed=speed,
        vehicle_weight=vehicle_weight,
        vehicle_height=vehicle_height,
        names=names,
        cost=cost,
        cost_table=cost_table,
        crs=crs,
        layer=layer,
        join_crossings=join_crossings,
        seal=seal,
    )
    try:
        graph = _read(Source(_edge_file(path), encoding), format, options, directed)
    except MemoryError:
        raise FormatError(f"{path}: is too large for this machine's memory") from None
    defaults = read_graph.__kwdefaults__ or {}
    given = {name: value for name, value in arguments.items() if value is not defaults.get(name)}
    graph.labels = replace(graph.labels, read_with=given)
    return graph


def _read(source: Source, format: str | None, options: Options, directed: bool | None) -> Graph:
    format = format or recognise(source)
    _check_options_apply(source, format, options)
    try:
        network = import_module(f"{__package__}.filetypes.{FORMATS[format].module}").read(
            source, options
        )
        network = network._replace(vehicle=options.vehicle)
        graph = with_direction(network, None if directed is None else bool(directed))
    except FormatError:
        raise
    except InvalidInputError as error:
        raise source.error(str(error)) from None
    if graph.num_edges <= _LOOKED_OVER or graph.labels.street_map:
        drawn = "snap" in FORMATS[format].takes and graph.labels.shapes is not None
        _warn_if_broken(source, graph, drawn, options.snap)
    if network.ways is None and directed is None:
        _warn_if_arcs(source, graph)
    if not graph.num_edges:
        source.warn("has no edges")
    warnings = (*source.warnings, *graph.labels.warnings)
    graph.labels = replace(graph.labels, warnings=warnings, files=tuple(source.files))
    return graph


def _check_options_apply(source: Source, format: str, options: Options) -> None:
    takes = FORMATS[format].takes
    for option in options.given():
        if option not in takes:
            takers = ", ".join(key for key, each in FORMATS.items() if option in each.takes)
            cause = f"`{option}` is for these formats: {takers}; but this is {format}"
            raise source.error(cause)
    if options.profile_given and "profile" not in takes:
        source.warn(f"`profile` can't be applied: the {format} format has no road classes")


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
            unit = "metres" if Georeference.of(graph.labels).on_earth else "map units"
            advice = (
                f"try `snap={2 * snap if snap else 5:g}` to join ends that miss by so many {unit}"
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
            "`directed=False` merges them, and `directed=True` reads them as arcs"
        )
