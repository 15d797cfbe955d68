"""A street network divided into blocks by its main roads."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from oddpath_solver.arrays import NONE, Ids, Reals
from oddpath_solver.errors import InvalidInput
from oddpath_solver.filters.blocks import Block
from oddpath_solver.filters.distances import WayArcs, distance_table, way_arcs
from oddpath_solver.filters.network import Mask, ranges, street_network
from oddpath_solver.filters.sides import split_at_bends, without_spare_sides
from oddpath_solver.graph import Graph
from oddpath_solver.graph.adjacency import label_components, sorted_arcs
from oddpath_solver.graph.validation import MAX_COUNT, checked_ids
from oddpath_solver.planning.closures.networks import without_streets
from oddpath_solver.planning.streets import streets_of


class _Groups:
    """For each block, the positions in an array that name it."""

    def __init__(self, blocks: Ids, count: int) -> None:
        kept = np.flatnonzero(blocks != NONE).astype(np.int32)
        self.first, rows = sorted_arcs(count, blocks[kept], kept, True, False)
        self._members = rows[:, 0].copy()

    def __getitem__(self, block: int) -> Ids:
        return self._members[self.first[block] : self.first[block + 1]]


class Town:
    def __init__(
        self,
        graph: Graph,
        main_edges: ArrayLike,
        sides: ArrayLike,
        split_bends: bool,
        existing: ArrayLike = (),
    ) -> None:
        """Edge `main_edges[i]` has the side `sides[i]`. The streets of `existing` are closed."""
        main = checked_ids("main_roads.edges", main_edges, graph.num_edges, "edges")
        numbers = checked_ids("main_roads.sides", sides, MAX_COUNT, "sides")
        if not len(main):
            raise InvalidInput("main_roads.edges", "main_roads.edges is required")
        if len(numbers) != len(main):
            message = f"main_roads.sides has {len(numbers)} entries, but edges has {len(main)}"
            raise InvalidInput("main_roads.sides", message)
        if len(closed := checked_ids("existing_closures", existing, graph.num_edges, "edges")):
            whole = streets_of(graph)
            is_gone = whole.marked(closed)[whole.of_edge] != 0
            graph = without_streets(graph, whole, is_gone)
            main, numbers = main[~is_gone[main]], numbers[~is_gone[main]]
        self.graph, self.network, self._split_bends = graph, street_network(graph), split_bends
        streets, runs = self.network.streets, self.network.runs
        self.is_main = streets.marked(main) != 0
        ends = streets.start.reshape(-1, 2)[streets.of_edge[main]].astype(np.int64)
        self._entrance_sides = np.unique(ends * MAX_COUNT + numbers[:, None])
        self.is_entrance = np.zeros(graph.num_vertices, np.bool_)
        self.is_entrance[ends] = True

        count, is_minor = len(self.is_main), (runs[0::2] | runs[1::2]) & ~self.is_main
        ways = np.flatnonzero(is_minor.repeat(2) & ~self.is_entrance[streets.start])
        ways = ways.astype(np.int32)
        part = label_components(count + graph.num_vertices, ways >> 1, count + streets.start[ways])
        self.block_of = np.full(count, NONE, np.int32)
        """For each street. It is NONE for a main road, and where nobody may drive."""
        parts, self.block_of[is_minor] = np.unique(part[:count][is_minor], return_inverse=True)
        self.num_blocks = len(parts)
        self._streets = _Groups(self.block_of, self.num_blocks)
        self._edges = _Groups(self.block_of[streets.of_edge], self.num_blocks)

        tails, _, way = self.network.moves.T
        at_junction = np.full(graph.num_vertices, NONE, np.int32)
        at_junction[streets.start[ways]] = self.block_of[ways >> 1]
        linked = at_junction[self.network.junction[tails]]
        self._moves = _Groups(np.where(way == NONE, linked, self.block_of[way >> 1]), len(parts))
        self._turns_in, self._turns_out = self._turns()

    def chosen(self, within: ArrayLike) -> Ids:
        """The blocks that have one of the edges, or all if none is given. The smallest is first."""
        edges = checked_ids("within", within, self.graph.num_edges, "edges")
        blocks = np.arange(self.num_blocks, dtype=np.int32)
        if len(edges):
            blocks = np.intersect1d(blocks, self.block_of[self.network.streets.of_edge[edges]])
        return blocks[np.argsort(np.diff(self._streets.first)[blocks], kind="stable")]

    def edges_of(self, block: Block) -> Ids:
        """Ascending."""
        return self._edges[self.block_of[block.streets[0]]]

    def blocks(
        self, numbers: Ids, costs: Reals, reversible: Mask, two_way_cost: float
    ) -> Iterator[Block]:
        """`costs` and `reversible` have an entry for each street."""
        for number in numbers.tolist():
            yield self._block(number, costs, reversible, two_way_cost)

    def around(self, entrances: Ids, *, legally: bool) -> Reals:
        """The distances between entrances by the main roads, with or without one-way signs."""
        arcs, point = self._main_arcs
        lengths = self._legal_lengths if legally else self.network.length
        return distance_table(arcs, lengths, point[entrances], point[entrances])

    @cached_property
    def _legal_lengths(self) -> Reals:
        return np.where(self.network.runs, self.network.length, np.inf)

    @cached_property
    def _main_arcs(self) -> tuple[WayArcs, Ids]:
        """The main roads over the entrances alone, and each entrance's number in them."""
        point, start = np.cumsum(self.is_entrance, dtype=np.int32) - 1, self.network.streets.start
        ways = np.flatnonzero(self.is_main.repeat(2)).astype(np.int32)
        return way_arcs(int(point[-1]) + 1, point[start[ways]], point[start[ways ^ 1]], ways), point

    def _turns(self) -> tuple[Mask, Mask]:
        """For each state, whether a main road leads to it, and whether one leads on from it.

        Where the map ends, a main road may only come or only go. It is taken to carry on.
        """
        network = self.network
        tails, heads, way = network.moves.T
        is_link = way == NONE
        on_main = ~is_link & self.is_main[way >> 1] & network.runs[way]
        found = []
        for near, far in ((heads, tails), (tails, heads)):
            has_road = np.zeros(self.graph.num_vertices, np.bool_)
            has_road[network.junction[near[on_main]]] = True
            states = np.zeros(len(network.junction), np.bool_)
            states[near[on_main]] = True
            if near is heads:
                states[network.home[self.is_entrance & ~has_road, 2]] = True
            else:
                states |= ~has_road[network.junction]
            states[near[is_link & states[far]]] = True
            found.append(states)
        return found[0], found[1]

    def _block(self, number: int, costs: Reals, reversible: Mask, two_way_cost: float) -> Block:
        network, streets = self.network, self._streets[number]
        ways = (2 * streets[:, None] + np.arange(2)).ravel()
        vertex = network.streets.start[ways]
        is_outer = self.is_entrance[vertex]
        start = np.empty(len(ways), np.int32)
        junctions, start[~is_outer] = np.unique(vertex[~is_outer], return_inverse=True)
        entrances, start[is_outer] = np.unique(vertex[is_outer], return_inverse=True)
        start[is_outer] += len(junctions)
        arcs, homes = self._positions(number, ways, junctions, entrances)
        is_through = network.is_through[streets]
        return Block(
            streets,
            junctions,
            entrances,
            self._sides(entrances, start, len(junctions), is_through, network.length[ways]),
            start,
            network.runs[ways],
            network.length[ways],
            is_through,
            network.is_limited[streets],
            reversible[streets],
            costs[streets],
            two_way_cost,
            arcs,
            homes,
        )

    def _positions(
        self, number: int, ways: Ids, junctions: Ids, entrances: Ids
    ) -> tuple[WayArcs, Ids]:
        """A block's `arcs` and `homes`."""
        junction, count = self.network.junction, len(entrances)
        moves = self.network.moves[self._moves[number]]
        is_outer = self.is_entrance[junction[moves[:, :2]]]
        kept = self._turns_in[moves[:, 0]] | ~is_outer[:, 0]
        kept &= self._turns_out[moves[:, 1]] | ~is_outer[:, 1]
        ends, way, is_outer = moves[kept, :2], moves[kept, 2], is_outer[kept]
        homes = self.network.home[junctions][:, [1, 0]]
        inner = np.union1d(ends[~is_outer], homes)
        at_entrance = np.searchsorted(entrances, junction[ends]) + np.array([0, count])
        tails, heads = 2 * np.where(is_outer, at_entrance, 2 * count + inner.searchsorted(ends)).T
        way = np.where(way == NONE, len(ways), np.searchsorted(ways, way))
        size = 2 * (2 * count + len(inner))
        both = np.append(tails, heads + 1), np.append(heads, tails + 1), np.append(way, way)
        homes = 2 * (2 * count + inner.searchsorted(homes)) + np.arange(2)
        return way_arcs(size, *both), homes.astype(np.int32)

    def _sides(
        self, entrances: Ids, start: Ids, inner: int, is_through: Mask, length: Reals
    ) -> Mask:
        count, keys = len(entrances), entrances.astype(np.int64) * MAX_COUNT
        first, last = np.searchsorted(self._entrance_sides, [keys, keys + MAX_COUNT])
        numbers = self._entrance_sides[ranges(first, last)] % MAX_COUNT
        distinct, row = np.unique(numbers, return_inverse=True)
        sides = np.zeros((len(distinct), count), np.bool_)
        sides[row, np.repeat(np.arange(count), last - first)] = True
        ways = np.flatnonzero(is_through.repeat(2)).astype(np.int32)
        sides &= np.bincount(start[ways], minlength=inner + count)[inner:] > 0
        if self._split_bends and count > 1:
            # A route ends at a copy of its entrance, so that it never passes through one.
            heads = start[ways ^ 1] + np.int32(count) * (start[ways ^ 1] >= inner)
            arcs = way_arcs(inner + 2 * count, start[ways], heads, ways)
            sources = inner + np.arange(count, dtype=np.int32)
            through = distance_table(arcs, length, sources, sources + count)
            around = self.around(entrances, legally=False)
            sides = split_at_bends(sides, np.maximum(through, through.T), around)
        return without_spare_sides(sides)
