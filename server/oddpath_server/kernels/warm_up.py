"""Small instances of every problem, so that no caller waits for a kernel to compile or load.

A solver module whose kernels no small instance is sure to reach has a `warm_up()` of its own.
Each stage imports its solver itself, since a helper process runs only some of them.
"""

import pkgutil
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

import numpy as np

import oddpath_solver
from oddpath_server.kernels import compilation
from oddpath_solver.graph import Graph
from oddpath_solver.graph.validation import checked_graph


def warm_up(on_progress: Callable[[str, float], None] | None = None) -> None:
    """Compile or load every kernel. `on_progress` is given the stage and the share that is done."""
    report = _ProgressReport(on_progress) if on_progress else None
    with compilation.Helped(reversed(STAGES), report):
        for stage, run in STAGES.items():
            if report is not None:
                report.begin(stage)
            run()


class _ProgressReport:
    """Counts the files that appear in the cache, since helpers compile their share unseen."""

    def __init__(self, on_progress: Callable[[str, float], None]) -> None:
        self._on_progress = on_progress
        self._stage = ""
        self._files_before = self._count_files()
        sources = Path(oddpath_solver.__file__).parent.rglob("*.py")
        self._num_kernels = sum(file.read_bytes().count(b"\n@kernel") for file in sources)

    def begin(self, stage: str) -> None:
        self._stage = stage
        self()

    def __call__(self) -> None:
        compiled = (self._count_files() - self._files_before) / max(self._num_kernels, 1)
        done = max(min(compiled, 1), list(STAGES).index(self._stage) / len(STAGES))
        self._on_progress(f"compiling {self._stage}", done)

    @staticmethod
    def _count_files() -> int:
        from oddpath_solver.runtime.kernel_cache import writable_folder

        folder = writable_folder()
        return 0 if folder is None else len(list(folder.glob("*.kernel")))


def _planar_diversions() -> None:
    from oddpath_solver.diversion.solve import divert

    divert(_grid(3), 0, 8, 3)


def _diversions() -> None:
    from oddpath_solver.diversion.scan import scan
    from oddpath_solver.diversion.solve import divert

    for graph in _any_graphs():
        last, via = graph.num_vertices - 1, graph.num_edges // 4
        divert(graph, 0, last, via, time_limit=0)
        list(scan(graph, 0, last, [via]))
    _run_own_warm_ups("oddpath_solver.diversion")


def _plans() -> None:
    _run_own_warm_ups("oddpath_solver.planning")


def _filters() -> None:
    _run_own_warm_ups("oddpath_solver.filters")


def _routes() -> None:
    from oddpath_solver.routing import queries

    for graph in _any_graphs():
        last = graph.num_vertices - 1
        some = np.arange(0, last, 2, dtype=np.int32)
        for method in queries.METHODS:
            queries.route(graph, 0, last, method=method)
            list(queries.distances(graph, some, some + 1, method=method).chunks)
            list(queries.matrix(graph, some, method=method).chunks)
        # Many rows for one column are read from buckets, not swept.
        list(queries.matrix(graph, np.resize(some, 1000), [last], method="hierarchy").chunks)
    _run_own_warm_ups("oddpath_solver.routing")


def _odd_paths() -> None:
    from oddpath_solver.paths.parity import parity_path
    from oddpath_solver.paths.via import via_path
    from oddpath_solver.paths.walk import parity_walk

    for graph in _any_graphs():
        last = graph.num_vertices - 1
        if not graph.directed:
            parity_path(graph, 0, last, True)
            via_path(graph, 0, last, 1)
        parity_walk(graph, 0, last, True)


def _embeddings() -> None:
    from oddpath_solver.planar.embedding import embed
    from oddpath_solver.planar.faces import face_boundaries
    from oddpath_solver.planar.kuratowski import kuratowski_edges
    from oddpath_solver.structure import structure

    for graph in _any_graphs():
        structure(graph)
        embedding = embed(graph)
        if embedding is None:
            kuratowski_edges(graph)
        else:
            face_boundaries(graph, embedding)
            embed(checked_graph(graph.tails, graph.heads))
            embed(checked_graph(graph.tails, graph.heads, rotation=embedding.rotation))


def _disjoint_paths() -> None:
    from oddpath_solver.disjoint.solve import disjoint_paths

    disjoint_paths(_grid(3), 0, 8, method="planar")
    for graph in _any_graphs():
        last = graph.num_vertices - 1
        for count in (None, 1):
            disjoint_paths(graph, 0, last, count=count)
        disjoint_paths(graph, 0, last, vertex_disjoint=True)


def _covering_walks() -> None:
    from oddpath_solver.covering.solve import covering_walk

    for graph in _any_graphs():
        if not graph.directed:
            for closed in (False, True):
                covering_walk(graph, closed=closed, time_limit=0)
    _run_own_warm_ups("oddpath_solver.covering")


def _the_rest() -> None:
    _run_own_warm_ups("oddpath_solver")


STAGES = {
    "planar diversions": _planar_diversions,
    "diversions": _diversions,
    "plans": _plans,
    "filters": _filters,
    "routes": _routes,
    "odd paths": _odd_paths,
    "embeddings": _embeddings,
    "disjoint paths": _disjoint_paths,
    "covering walks": _covering_walks,
    "the rest": _the_rest,
}


def _run_own_warm_ups(package: str) -> None:
    for found in pkgutil.walk_packages(import_module(package).__path__, f"{package}."):
        if own := getattr(import_module(found.name), "warm_up", None):
            own()


def _any_graphs() -> list[Graph]:
    """Planar, with crossings, with crossings and no coordinates, and directed."""
    return [
        _grid(3),
        _grid(6, flyovers=5),
        _grid(6, flyovers=5, drawn=False),
        _grid(6, flyovers=5, directed=True),
    ]


def _grid(side: int, *, flyovers: int = 0, drawn: bool = True, directed: bool = False) -> Graph:
    """A square of streets, and `flyovers` that cross it from the first row to the last."""
    ids = np.arange(side * side).reshape(side, side)
    tails = np.r_[ids[:, :-1].ravel(), ids[:-1].ravel(), ids[0, :flyovers]]
    heads = np.r_[ids[:, 1:].ravel(), ids[1:].ravel(), np.roll(ids[-1], 2)[:flyovers]]
    weights = np.arange(len(tails)) * 7 % 11 + 1
    points = np.column_stack(np.divmod(ids.ravel(), side)) if drawn else None
    return checked_graph(tails, heads, weights, directed=directed, coordinates=points)
