"""Puts the small towns of `tests.support.filters` to the solver."""

from oddpath_solver.filters.checking import check_filters
from oddpath_solver.filters.solve import find_filters
from oddpath_solver.filters.town import Town
from oddpath_solver.graph.validation import checked_graph


def solver_town(town, split_bends=False, **columns):
    pairs = [(e, side) for side, edges in enumerate(town.main_roads.values()) for e in edges]
    return Town(checked_graph(**town.columns | columns), *zip(*pairs, strict=True), split_bends)


def solved(town, split_bends=False, **options):
    """The blocks, and the summary."""
    *blocks, summary = find_filters(
        solver_town(town, split_bends),
        protected=[town.edge(street) for street in town.protected],
        keep_one_way=town.keep_one_way,
        two_way_cost=town.two_way_cost,
        **options,
    )
    return blocks, summary


def checked(town, filtered, two_way=(), split_bends=False, **options):
    edges = ([town.edge(street) for street in each] for each in (filtered, two_way))
    *blocks, summary = check_filters(solver_town(town, split_bends), *edges, **options)
    return blocks, summary


def measures(town, blocks):
    """The streets that are filtered, and those that are made two-way."""
    filtered = town.streets_of(edge for block in blocks for edge in block.edges)
    return filtered, town.streets_of(edges[0] for block in blocks for edges in block.two_way)
