"""Writing a graph to a file that `read_graph` reads back."""

import io
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from oddpath_client.errors import FormatError, InvalidInputError
from oddpath_client.formats.catalogue import FORMATS, WRITE_FORMATS, format_by_name
from oddpath_client.formats.filetypes import edge_list
from oddpath_client.formats.io import atomic
from oddpath_client.formats.io.source import FilePath, find_beside, plain_name
from oddpath_client.formats.options import check_choice
from oddpath_client.formats.tables.node_table import companion_names
from oddpath_client.graph import Access, Graph, RoadForm


def write_graph(graph: Graph, path: FilePath, *, format: str | None = None) -> list[Path]:
    """Write to `path`, or to standard output for "-", and return the files written.

    Beside a CSV file goes a node table, if the edges alone would lose something. Only the protobuf
    formats hold the whole road network, which is `written_graph`. After an error, files that were
    there are as they were.

    Args:
        graph: what to write.
        path: a further .gz, .bz2 or .xz after the format's suffix compresses.
        format: one of `WRITE_FORMATS`. By default the suffix tells.
    """
    format, paths = _format(path, format), written_paths(path, format)
    graph = written_graph(graph, path, format)
    if len(paths) > 1 and not (_needs_node_table(graph) or _has_companion(paths[0])):
        paths.pop()
    if format == "csv" and len(paths) < 2 and len(graph.zones):
        raise FormatError(
            f"{path}: one stream of CSV can't hold the zones: write a file, or GraphML"
        )
    module = import_module(f"{__package__}.filetypes.{FORMATS[format].module}")
    try:
        with ExitStack() as files:
            module.write(graph, files.enter_context(_opened(paths[0] if paths else None)))
            for nodes in paths[1:]:
                edge_list.write_nodes(graph, files.enter_context(_opened(nodes)))
    except FormatError:
        raise
    except InvalidInputError as error:
        raise FormatError(f"{path}: {error}") from None
    return paths


def written_paths(path: FilePath, format: str | None = None) -> list[Path]:
    """The files that `write_graph` may write, so that they can be checked beforehand."""
    format = _format(path, format)
    if path == "-":
        return []
    path = Path(path)
    if format != "csv" or (path.exists() and not path.is_file()):
        return [path]
    name = plain_name(path)
    return [path, path.with_name(companion_names(name)[0] + path.name.removeprefix(name))]


def written_graph(graph: Graph, path: FilePath, format: str | None = None) -> Graph:
    """What `write_graph` writes. A protobuf file has `for_planning()`, to serve every question."""
    return graph.for_planning() if _format(path, format).startswith("protobuf") else graph


def unwritten(graph: Graph, path: FilePath, format: str | None = None) -> list[str]:
    """A warning for each thing that answers depend on and the file's format can't hold."""
    roads, labels, format = graph.roads, graph.labels, _format(path, format)
    remarks, whole = [], graph.for_planning()
    of_map = {
        "bus and tram lines": labels.mapped_lines,
        "points where roads run off the map": () if labels.exits is None else labels.exits,
    }
    if lost := [things for things, found in of_map.items() if len(found)]:
        remarks.append(f"{format} can't hold the {' or the '.join(lost)}, which plans take note of")
    if format.startswith("protobuf"):
        return remarks
    is_passable = whole.road_column("access") == Access.PASSABLE
    counts = {
        "turn bans": len(roads.turn_ban_sizes),
        "limited access": np.count_nonzero(roads.access == Access.DESTINATION),
        "passable ways": np.count_nonzero(is_passable),
        "closure costs": len(roads.closure_costs),
        "tunnels, bridges and roundabouts": np.count_nonzero(
            graph.road_column("road_forms") > RoadForm.SLIP_ROAD
        ),
    }
    return remarks + [
        f"{format} can't hold {things} (the graph has {count:,}), so answers from the written "
        "file may differ; .pb and .json keep those"
        for things, count in counts.items()
        if count
    ]


def _format(path: FilePath, format: str | None) -> str:
    check_choice("format", format, (None, *WRITE_FORMATS))
    if format is not None or path == "-":
        return format or "csv"
    name = plain_name(Path(path))
    suffixes = [FORMATS[each].suffixes[0] for each in WRITE_FORMATS]
    if not name.lower().endswith((*suffixes, ".binpb")) or not (format := format_by_name(name)):
        cause = f"can't tell what to write: end the name with one of {', '.join(suffixes)}"
        raise FormatError(f"{path}: {cause}, or name the format")
    return format


def _needs_node_table(graph: Graph) -> bool:
    labels = graph.labels
    isolated = graph.num_vertices > len({*graph.tails.tolist(), *graph.heads.tolist()})
    return (
        isolated
        or len(graph.zones) > 0
        or graph.coordinates is not None
        or labels.vertex_aliases is not None
    )


def _has_companion(path: Path) -> bool:
    """Whether some older node table would be taken for this graph's."""
    return find_beside(path, companion_names(plain_name(path))) is not None


@contextmanager
def _opened(path: Path | None) -> Iterator[TextIO]:
    with ExitStack() as layers:
        file: Any
        if path is None:
            sys.stdout.flush()
            file = sys.stdout.buffer
        else:
            file = layers.enter_context(atomic.binary_file(path))
            if packer := {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}.get(path.suffix.lower()):
                file = layers.enter_context(import_module(packer).open(file, "wb"))
        text = io.TextIOWrapper(file, "utf-8", "replace", "")
        # Flushes, and leaves the closing to whoever opened the file.
        layers.callback(text.detach)
        yield text
