"""A small town that reaches every kernel of the filters, so that no caller waits for one."""

from oddpath_solver.filters.solve import find_filters
from oddpath_solver.filters.town import Town
from oddpath_solver.graph.validation import checked_graph


def warm_up() -> None:
    # Two main roads, with a one-way street from one to the other by way of a junction.
    graph = checked_graph([0, 1, 2, 3, 0, 4], [1, 0, 3, 2, 4, 2], directed=True)
    list(find_filters(Town(graph, [0, 1, 2, 3], [0, 0, 1, 1], split_bends=True)))
