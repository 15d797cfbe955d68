"""From a table's columns to its network: the entry point for every format with attributes."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from oddpath_client.formats.attributes import twins
from oddpath_client.formats.attributes.classes import class_columns
from oddpath_client.formats.attributes.conventions import Conventions
from oddpath_client.formats.attributes.costs import class_costs
from oddpath_client.formats.attributes.filters import chosen_rows, warn_of_unused_rows
from oddpath_client.formats.attributes.lengths import Lengths
from oddpath_client.formats.attributes.links import link_columns
from oddpath_client.formats.attributes.tags import Tags, Values, read_tags
from oddpath_client.formats.attributes.travel import Travel, read_travel, ways_of
from oddpath_client.formats.attributes.weights import Weigher, Weights
from oddpath_client.formats.network import Network, keeping
from oddpath_client.formats.options import BY_CLASS, Options
from oddpath_client.formats.streets import Positions
from oddpath_client.formats.tables import headings as known
from oddpath_client.formats.tables.table import Table
from oddpath_client.geo.directions import BACKWARD, BOTH, CLOSED, FORWARD
from oddpath_client.graph import Graph, checks
from oddpath_client.graph.checks import Reals
from oddpath_client.graph.roads import Roads
from oddpath_client.keywords import keyword
from oddpath_client.roads.access import IMPASSABLE, PASSABLE

_LISTED_NAME = re.compile(r"""'([^']*)'|"([^"]*)\"""")
_CLASSES = (
    *("facilitytype", "facilityt", "linktypename", "linktype", "roadclass", "class"),
    *("functionalclass", "funcclass", "roadtype"),
)


def read_attributes(
    table: Table, options: Options, conventions: Conventions | None = None, *, drawn: bool = True
) -> "Attributes":
    """Choose the rows that are streets, and find which way they run.

    Args:
        table: a row for each street, link or line.
        options: those in `catalogue.ATTRIBUTES`, and the weight, are applied or refused.
        conventions: what the format itself says.
        drawn: whether the rows are lines that are yet to be joined, and not edges with named ends.
    """
    conventions, whole, rows = conventions or Conventions(), table, None
    if options.where:
        rows = chosen_rows(table, options)
        table = table.take(rows)
        if conventions.declared is not None:
            conventions = conventions._replace(declared=conventions.declared[rows])
    tags = read_tags(table, conventions)
    warn_of_unused_rows(table, options, "highway" in tags or "allowed_uses" in tags)
    travel = read_travel(table, options, tags, conventions, drawn)
    # A closed row that names its ends stays for now, so that they remain vertices.
    closed = drawn and travel.ways is not None and travel.ways == CLOSED
    if np.any(unused := closed | (travel.access is not None and travel.access == IMPASSABLE)):
        kept = np.flatnonzero(np.logical_not(unused))
        rows, table, travel = (
            kept if rows is None else rows[kept],
            table.take(kept),
            travel.take(kept),
        )
        tags = {key: values.take(kept) for key, values in tags.items()}
    if len(whole) and not (
        len(table) and (travel.access is None or travel.access.min() < PASSABLE)
    ):
        raise table.source.error(
            "has no streets: no row is open to " + keyword("profile", options.profile)
        )
    return Attributes(table, rows, options, conventions, tags, travel, drawn)


@dataclass(frozen=True)
class Attributes:
    """The rows that are streets. The reader makes their graph, and `network` completes it."""

    table: Table
    """Of these rows alone."""
    chosen: Positions | None
    """Their positions in the file's table; None if they are all of it."""
    options: Options
    conventions: Conventions
    tags: Tags
    travel: Travel
    drawn: bool

    @property
    def rows(self) -> Positions:
        """The positions of the rows in the file's table, ascending."""
        return np.arange(len(self.table)) if self.chosen is None else self.chosen

    @property
    def drops_rows(self) -> bool:
        """Whether the legal graph has fewer edges than the file has rows."""
        ways, access = self.travel.ways, self.travel.access
        return (
            self.chosen is not None
            or (ways is not None and CLOSED in ways)
            or (access is not None and PASSABLE in access)
        )

    def network(
        self,
        graph: Graph,
        row_of_edge: Positions | None = None,
        *,
        taken: Collection[int] = (),
        measured: Reals | None = None,
    ) -> Network:
        """Give `graph` its weights, names, classes, access, costs and directions.

        Args:
            graph: the edges of `rows`. For a drawing, its weights are their measured lengths.
            row_of_edge: each edge's row in the file's table, if there is not one edge for each row.
            taken: the columns that can't be the weight, such as the ends.
            measured: for named ends, the lengths if they are not those of the graph's shapes.
        """
        if row_of_edge is None:
            return self._network(graph, None, taken, graph.weights if self.drawn else measured)
        rows = np.searchsorted(self.rows, row_of_edge)
        tags = {key: values.take(rows) for key, values in self.tags.items()}
        of_edges = replace(
            self, table=self.table.take(rows), tags=tags, travel=self.travel.take(rows)
        )
        return of_edges._network(graph, rows, taken, graph.weights)

    def _network(
        self, graph: Graph, rows: Positions | None, taken: Collection[int], measured: Reals | None
    ) -> Network:
        """With a row of `table` for each edge."""
        classes, travel = self._classes(), self.travel
        tags = self.tags if classes is None else self.tags | {"highway": classes}
        lengths = Lengths(self.table, graph, measured)
        weigher = Weigher(self.table, self.options, self.conventions, tags, lengths)
        weights = (
            weigher.of_drawing() if self.drawn else weigher.of_named_ends({*taken, travel.column})
        )
        shares = None if rows is None else _shares(graph.weights, rows)
        if weights.of_rows and shares is not None:
            weights = _shared(weights, shares)
        ways: Any = self.conventions.stated if travel.ways is None else travel.ways
        if ways is None and self.drawn:
            ways = BOTH
        if weights.back is not None:
            ways, weights = _open_directions(ways, weights)
        graph.weights = checks.checked_weights(weights.values, graph.num_edges)
        graph.labels = replace(
            graph.labels,
            edge_names=self._chosen_names() or graph.labels.edge_names or self._names(),
            edge_classes=classes and classes.cells(),
            planning_columns=class_columns(self.table, tags),
            links=link_columns(weigher, ways, shares),
            weight_name=weights.name,
            counts={**graph.labels.counts, **self._counts(weights, rows)},
        )
        access = travel.access if travel.access is not None and travel.access.any() else ()
        costs = self._closure_costs(graph)
        if len(access) or len(costs):
            graph = graph.with_roads(Roads(access=access, closure_costs=costs))
        one_way_streets = False if travel.signed is None else travel.signed
        network = Network(graph, ways, weights.back, one_way_streets=one_way_streets)
        if np.any(closed := ways == CLOSED):
            network = keeping(network, ~closed, all_vertices=not self.drawn)[0]
        return self._with_twins_joined(network)

    def _chosen_names(self) -> list[str] | None:
        if self.options.names is None:
            return None
        column = self.table.headings.named(self.options.names, "column")
        return Values(*self.table.distinct(column)).cells()

    def _names(self) -> list[str] | None:
        table = self.table
        columns = (table.headings.find(name) for name in known.EDGE_NAME)
        named = (Values(*table.distinct(column)) for column in columns if column is not None)
        names = next((each for each in named if any(each.texts)), self.tags.get("name"))
        if names is None:
            return None
        # OSMnx writes the names of a merged street as a Python list.
        texts = [
            "; ".join(map("".join, _LISTED_NAME.findall(text)))
            if text[:2] in ("['", '["')
            else text
            for text in names.texts
        ]
        return Values(texts, names.codes).cells()

    def _classes(self) -> Values | None:
        classes = self.tags.get("highway")
        if classes is None:
            columns = (self.table.headings.find(name) for name in _CLASSES)
            column = next(
                (at for at in columns if at is not None and not self.table.is_empty(at)), None
            )
            if column is None:
                return None
            classes = Values(*self.table.distinct(column))
        listed = (_LISTED_NAME.search(text) if text[:1] == "[" else None for text in classes.texts)
        texts = [
            found[1] or "" if found else text
            for found, text in zip(listed, classes.texts, strict=True)
        ]
        return Values(texts, classes.codes)

    def _counts(self, weights: Weights, rows: Positions | None) -> dict[str, int]:
        if (by_default := weights.default_speeds) is None:
            return {}
        if self.travel.access is not None:
            by_default = by_default & (self.travel.access < PASSABLE)
        if not (
            count := len(np.unique(rows[by_default])) if rows is not None else by_default.sum()
        ):
            return {}
        self.table.warn(
            int(by_default.argmax()),
            f"has no speed, and got the default of its class ({count:,} such in all); "
            "`speed` names a column of speeds",
        )
        return {"ways with a default speed": int(count)}

    def _closure_costs(self, graph: Graph) -> Reals | tuple[()]:
        cost, table = self.options.cost, self.table
        if cost is None:
            return ()
        if cost != BY_CLASS:
            return table.weights(table.headings.named(cost, "cost", BY_CLASS), "a cost")
        if graph.labels.edge_classes is None:
            raise table.headings.error(
                "`cost=\"class\"` needs a column of road classes, such as 'highway' or 'road_class'"
            )
        return class_costs(table.source, graph.labels.edge_classes, self.options.cost_table)

    def _with_twins_joined(self, network: Network) -> Network:
        graph, travel, headings = network.graph, self.travel, self.table.headings
        has_signs = travel.signed is not None and self.conventions.declared is None
        if has_signs and not self.drawn and twins.are_all_listed_twice(network):
            return network._replace(ways=np.full(graph.num_edges, FORWARD, np.int8))
        # Links that are declared undirected are each a link, as are the rows that oddpath writes.
        is_own = list(headings.names[:3]) == ["source", "target", "weight"]
        if not has_signs and not self.drawn and (is_own or network.ways is not None):
            return network
        from_osmnx = has_signs and headings.has("osmid") and headings.has("reversed")
        if graph.labels.shapes is None and not from_osmnx:
            return network
        two_way = (network.ways is None or network.ways == BOTH) & (graph.tails != graph.heads)
        if graph.labels.shapes is not None and not from_osmnx:
            two_way &= graph.labels.shapes.sizes > 0
        if len(graph.roads.access):
            two_way &= graph.roads.access < PASSABLE
        return twins.with_twins_joined(network, np.flatnonzero(two_way), self.drawn or from_osmnx)


def _shares(lengths: Reals, rows: Positions) -> Reals | None:
    """Each edge's share of its row's length. None if no row is cut into several."""
    if np.bincount(rows, minlength=1).max() <= 1:
        return None
    return np.asarray(lengths / np.maximum(np.bincount(rows, lengths)[rows], 1e-300))


def _shared(weights: Weights, shares: Reals) -> Weights:
    """Each row's value, divided by length among the edges that were cut from it."""
    if weights.values is None:
        return weights
    return weights._replace(
        values=weights.values * shares,
        back=None if weights.back is None else weights.back * shares,
        name=f"{weights.name}, shared by length among a feature's edges",
    )


def _open_directions(ways: Any, weights: Weights) -> tuple[Any, Weights]:
    """Bar each direction that has no weight, and give it the other's, so that all are numbers."""
    onward, back = weights.values, weights.back
    assert onward is not None and back is not None
    if np.array_equal(onward, back):
        return ways, weights._replace(back=None)
    own = BOTH if ways is None else ways
    runs_onward = np.isin(own, (BOTH, FORWARD)) & ~np.isnan(onward)
    runs_back = np.isin(own, (BOTH, BACKWARD)) & ~np.isnan(back)
    onward, back = np.where(runs_onward, onward, back), np.where(runs_back, back, onward)
    weights = weights._replace(values=np.nan_to_num(onward), back=np.nan_to_num(back))
    return ways_of(runs_onward, runs_back), weights
