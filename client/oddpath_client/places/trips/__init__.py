"""From a planner's words to a trip: its ends, checkpoints and closures, as ids."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from oddpath_client import wording
from oddpath_client.calls.trips import TripEnd
from oddpath_client.errors import InvalidInputError
from oddpath_client.graph import Graph
from oddpath_client.places import sites
from oddpath_client.places.carriageways import other_carriageway
from oddpath_client.places.finding import Places, Snap
from oddpath_client.places.saved import Measure, find_again
from oddpath_client.places.sites import Site
from oddpath_client.places.trips.ends import End, find_ends
from oddpath_client.places.trips.settlements import Settlement
from oddpath_client.places.words import Words, as_text, each_street, naming_option

Streets = Iterable[Words | Measure] | str


class NamedCheckpoint(NamedTuple):
    entries: list[int]
    """The positions in `Trip.sites` that name it."""
    sites: list[Site]


@dataclass(frozen=True, eq=False, repr=False)
class Trip:
    """A question about a plan, with its places looked up. All ids are those of `graph`."""

    graph: Graph
    """The graph to upload: the one for planning, with a junction at each end of the trip."""
    sources: list[int]
    targets: list[int]
    source_name: str
    target_name: str
    places: Places
    """For further look-ups in `graph`."""
    source_area: Any = None
    """A Shapely polygon in the graph's coordinates, if the origin is an area."""
    target_area: Any = None
    outside: bool = False
    """Whether the destination is everything outside `target_area`."""
    checkpoints: list[int] = field(default_factory=list)
    choices: list[list[Site]] = field(default_factory=list)
    """For each further checkpoint, the sites among which the plan chooses."""
    protected: list[int] = field(default_factory=list)
    closed: list[int] = field(default_factory=list)
    """The edge that each barrier stands on."""
    notes: list[str] = field(default_factory=list)
    """How the words were understood, where that is not plain."""
    snaps: list[Snap] = field(default_factory=list)
    sites: list[list[Site]] = field(default_factory=list)
    """For each of `via_edges` and then of `via`, the sites where that checkpoint may stand."""
    existing: list[int] = field(default_factory=list)
    """For a check: an edge of each street that was closed before the barriers in `closed`."""
    exits: list[int] = field(default_factory=list)
    """For a cordon: those of `targets` at which a road runs off the map."""
    settlements: list[Settlement] = field(default_factory=list)
    """The ends that name a whole town or village."""

    def __post_init__(self) -> None:
        for name in ("sources", "targets"):
            object.__setattr__(self, name, TripEnd(getattr(self, name), self))

    def __repr__(self) -> str:
        count = wording.counted(len(self.checkpoints) + len(self.choices), "checkpoint")
        return f"<Trip from {self.source_name} to {self.target_name}, {count}>"

    @property
    def warnings(self) -> list[str]:
        """Doubts about the places, such as a saved barrier whose street is gone."""
        return self.places.warnings

    @property
    def to_plan(self) -> dict[str, Any]:
        """The arguments of `RemoteGraph.plan`, and of `rank_sites`."""
        edges = self.graph.called_edges
        fixed = [edge for choice in self.sites if len(choice) == 1 for edge in choice[0]]
        return self._ends | {
            "via": edges(self.places.streets.one_each(fixed)),
            "choices": [list(map(edges, choice)) for choice in self.sites if len(choice) > 1],
            "protected": edges(self.protected),
            **({"closed": edges(self.closed)} if self.closed else {}),
        }

    @property
    def to_check(self) -> dict[str, Any]:
        """The arguments of `RemoteGraph.check`."""
        chosen = [edge for site in _likeliest(self, self.choices) for edge in site]
        edges = self.graph.called_edges
        return self._ends | {
            "via": edges(self.checkpoints + chosen),
            "closed": edges(self.closed),
            **({"existing": edges(self.existing)} if self.existing else {}),
        }

    @property
    def named_checkpoints(self) -> list[NamedCheckpoint]:
        """Each once, though it was named twice, or by the keys of its two carriageways."""
        index, found = self.places.index, list[NamedCheckpoint]()
        at_street: dict[int, NamedCheckpoint] = {}
        for at, choice in enumerate(self.sites):
            if len(choice) > 1:
                found.append(NamedCheckpoint([at], choice))
                continue
            (site,) = choice
            beside = other_carriageway(index, site[0]) if at_street else None
            near = index.streets.ids[site + ([] if beside is None else [beside])].tolist()
            same = next((at_street[street] for street in near if street in at_street), None)
            if same is None:
                found.append(same := NamedCheckpoint([], [[]]))
            same.entries.append(at)
            same.sites[0] = index.streets.one_each(same.sites[0] + site)
            at_street |= dict.fromkeys(near[: len(site)], same)
        return found

    def check_open(self, closed: list[int], name: str) -> None:
        """Refuse a checkpoint on a street that the option `name` closes."""
        streets = self.places.streets
        shut = set(streets.ids[closed].tolist())
        for edge in self.checkpoints:
            if streets.ids[edge] in shut:
                where = streets.describe(edge)
                raise InvalidInputError(f"the checkpoint on {where} is closed by `{name}`", name)

    @property
    def _ends(self) -> dict[str, Any]:
        ends = {"source": self.sources, "target": self.targets}
        ends |= {"exits": self.exits} if self.exits else {}
        return {name: TripEnd(self.graph.called_vertices(ids), self) for name, ids in ends.items()}


def resolve_trip(
    graph: Graph,
    source: Words | None = None,
    target: Words | None = None,
    *,
    source_area: Any = None,
    target_area: Any = None,
    source_radius: float | None = None,
    target_radius: float | None = None,
    target_outside: float | None = None,
    via: Streets = (),
    via_edges: Iterable[Hashable] = (),
    protect: Streets = (),
    protect_edges: Iterable[Hashable] = (),
    close: Streets = (),
    close_edges: Iterable[Hashable] = (),
    existing: Streets = (),
    existing_edges: Iterable[Hashable] = (),
    choose: bool | None = None,
) -> Trip:
    """Look up all the places of a question. `Graph.trip` describes the arguments."""
    origin = End("source", None if source is None else as_text(source), source_area, source_radius)
    goal = End("target", None if target is None else as_text(target), target_area, target_radius)
    notes: list[str] = []
    planning = with_streets(graph.for_planning())
    places, start, end, snaps = find_ends(planning, origin, goal, target_outside, notes)
    trip = Trip(
        places.index.graph,
        start.vertices,
        end.vertices,
        start.name,
        end.name,
        places,
        start.outline,
        end.outline,
        target_outside is not None,
        protected=protected_edges(places, protect, protect_edges, notes),
        closed=closed_edges(places, close, close_edges, notes),
        notes=notes,
        existing=closed_edges(places, existing, existing_edges, notes, "existing"),
        exits=list(end.exits),
        settlements=[each.settlement for each in (start, end) if each.settlement],
    )
    with naming_option("via_edges", places, notes):
        trip.sites.extend([[_keyed(places, key)]] for key in via_edges)
    trip.checkpoints.extend(choice[0][0] for choice in trip.sites)
    _add_checkpoints(trip, via, choose)
    checkpoints = places.streets.one_each(trip.checkpoints)
    return replace(trip, checkpoints=checkpoints, snaps=snaps + places.snaps)


def protected_edges(
    places: Places, protect: Streets, keys: Iterable[Hashable], notes: list[str]
) -> list[int]:
    """All the edges, on a graph for planning, of the streets that are to stay open."""
    found: list[int] = []
    for words in each_street(protect):
        with naming_option("protect", places, notes):
            if isinstance(words, Measure):
                found += _saved(places, words)
            else:
                found += places.stretch(*words, for_plan=True).edges.tolist()
    with naming_option("protect_edges", places, notes):
        found += _all_pieces(places.index.graph, [_keyed(places, key) for key in keys])
    return list(dict.fromkeys(found))


def closed_edges(
    places: Places, close: Streets, keys: Iterable[Hashable], notes: list[str], name: str = "close"
) -> list[int]:
    """The edge, on a graph for planning, that each barrier stands on."""
    found: list[int] = []
    for words in each_street(close):
        with naming_option(name, places, notes):
            if isinstance(words, Measure):
                found += _saved(places, words)
            else:
                stretch = places.stretch(*words, for_plan=True)
                found += sites.barriers(places.index, stretch, " ".join(words), places.notes)
    with naming_option(f"{name}_edges", places, notes):
        found += [_keyed(places, key) for key in keys]
    return places.streets.one_each(found)


def with_streets(graph: Graph) -> Graph:
    """A directed file that says nothing of streets still has two-way ones."""
    if not graph.directed or len(graph.roads.streets):
        return graph
    return graph.cached(_paired)


def _paired(graph: Graph) -> Graph:
    return graph.with_roads(replace(graph.roads, streets=Places(graph).streets.ids))


def _saved(places: Places, saved: Measure) -> list[int]:
    return [] if (edge := find_again(places, saved)) is None else [edge]


def _keyed(places: Places, key: Hashable) -> int:
    edge = places.edge_by_key(key)
    assert edge is not None, "a graph for planning has all the ways"
    return edge


def _all_pieces(graph: Graph, edges: list[int]) -> list[int]:
    """The edges, and the other pieces of the file's edges that they were cut from."""
    parents = graph.labels.parent_edges
    if parents is None or not edges:
        return edges
    whole = [edge for edge in edges if parents[edge] == edge]
    return edges + np.flatnonzero(np.isin(parents, whole)).tolist()


def _add_checkpoints(trip: Trip, via: Streets, choose: bool | None) -> None:
    places, index = trip.places, trip.places.index
    undecided: list[tuple[str, list[Site]]] = []

    def take(site: Site, text: str) -> None:
        trip.checkpoints.extend(site)
        if len(site) > 1:
            road = index.streets.describe(site[0])
            trip.notes.append(f"`via` {text}: {road} is divided, so both carriageways are taken")

    for words in each_street(via):
        with naming_option("via", places, trip.notes):
            if not isinstance(words, Measure):
                text = " ".join(words)
                found = sites.sites_of(index, places.stretch(*words, legal=True, for_plan=True))
            elif site := _saved(places, words):
                text, found = str(words), [site]
            else:
                raise InvalidInputError(f"{words} is not on this map: name another")
        trip.sites.append(found)
        if len(found) == 1:
            take(found[0], text)
        else:
            undecided.append((text, found))
    if choose or (choose is None and not trip.closed):
        for text, found in undecided:
            trip.choices.append(found)
            note = f"`via` {text}: the plan takes the best of {len(found):,} stretches"
            divided = ", with both carriageways where the road is divided"
            trip.notes.append(note + divided * any(len(site) > 1 for site in found))
        return
    chosen = _likeliest(trip, [found for _, found in undecided])
    for (text, found), site in zip(undecided, chosen, strict=True):
        trip.notes.append(f"`via` {text} is taken as {index.streets.describe(site[0])}")
        take(site, text)
        if choose is False:
            found[:] = [site]


def _likeliest(trip: Trip, choices: list[list[Site]]) -> list[Site]:
    """Of each choice, the site that the trip's closures lead to."""
    if not choices:
        return []
    index, ends = trip.places.index, (trip.sources, trip.targets)
    closed = trip.closed + trip.existing
    chosen = sites.separating(index, choices, closed + trip.checkpoints, ends)
    return chosen or sites.on_the_way(index, choices, closed, ends)
