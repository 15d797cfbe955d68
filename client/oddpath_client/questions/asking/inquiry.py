"""The steps of putting one question to one graph: find the places, upload, and answer."""

import copy
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np

from oddpath_client import wording
from oddpath_client.errors import InvalidInputError
from oddpath_client.geo.edge_lines import Points
from oddpath_client.graph import Graph
from oddpath_client.places import sites
from oddpath_client.places.finding import Places, Snap
from oddpath_client.places.lists.closures import Closures
from oddpath_client.places.measure import POSITION
from oddpath_client.places.saved import Measure, find_again
from oddpath_client.places.trips import Trip, resolve_trip
from oddpath_client.places.trips.ends import same_ends
from oddpath_client.places.words import as_text, each_street, naming_option
from oddpath_client.questions.asking.answer import Answer
from oddpath_client.reports.graphs.one_way import has_rules
from oddpath_client.reports.parts import Report, weight_name
from oddpath_client.results import Result

if TYPE_CHECKING:
    from oddpath_client.client import Client
    from oddpath_client.remote import RemoteGraph

AnyResult = TypeVar("AnyResult", bound=Result)


class Listener:
    """Hears how a question is getting on. Override what is of interest."""

    def stage(self, stage: str, done: float | None = None) -> None:
        """What is being done, and the share of it that is done."""

    def note(self, note: str) -> None:
        """How something was understood."""

    def improved(self, answer: Answer) -> None:
        """The best answer so far, in a search that goes on."""

    def item(self, make_json: Callable[[], dict[str, Any]]) -> None:
        """One of many results that come as they are found."""


class Forms(NamedTuple):
    """The only forms that an answer will be read in, so that a large one can leave out the rest."""

    json: bool
    suffixes: Sequence[str]


class Inquiry:
    """One asking of a question.

    Args:
        question: what is asked.
        graph: as it was read.
        connect: gives the client. It is called late, so that mistakes surface before that.
        listener: hears of progress.
        forms: by default the answer may be read in any.
    """

    def __init__(
        self,
        question: Any,
        graph: Graph,
        connect: "Callable[[], Client]",
        listener: Listener | None = None,
        forms: Forms | None = None,
    ) -> None:
        self.question, self.as_read, self.forms = question, graph, forms
        self.listener = Listener() if listener is None else listener
        self.graph, self.places = graph, Places(graph)
        """What the question is put to. It may be undirected, or finer than `as_read`."""
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self.best: Answer | None = None
        """What there is to show if the question is interrupted."""
        self._connect, self._stage = connect, ""
        self._snapped: list[dict[str, Any]] = []

    def note(self, note: str) -> None:
        self.notes.append(note)
        self.listener.note(note)

    def use(self, graph: Graph, places: Places | None = None) -> None:
        """Go on with another form of the graph."""
        self._record(self.places.snaps)
        self.warnings += self.places.warnings
        self.graph, self.places = graph, places or Places(graph)

    def use_whole_streets(self) -> None:
        """Make a street map undirected, unless it was read as directed on purpose."""
        labels = self.graph.labels
        if labels.street_map and self.graph.directed and "directed" not in labels.read_with:
            self.use(self.graph.cached(Graph.undirected))
            self.note("Using whole streets, whichever way they run; `directed` keeps to one-way.")

    def trip(self, **places: Any) -> Trip:
        """A `TripQuestion`'s trip, whose graph is used from now on. As for `resolve_trip`."""
        self.listener.stage("Finding the places")
        trip = resolve_trip(self.graph, **self.question.ends, **places)
        for note in trip.notes:
            self.note(note)
        self.use(trip.graph, trip.places)
        self._record(trip.snaps)
        return trip

    def closures(self, graph: Graph | None = None, name: str = "close") -> dict[str, Any]:
        """The fields `name` and `name`_edges of closures, with their files read against `graph`."""
        given, keys = getattr(self.question, name), getattr(self.question, f"{name}_edges")
        texts = [each for each in given if isinstance(each, str | os.PathLike)]
        listed = Closures.of(texts, keys, self.question.at)
        listed = listed.with_files_read(graph or self.graph.for_planning())
        self.warnings += listed.warnings
        for note in listed.notes:
            self.note(note)
        others = [each for each in given if not isinstance(each, str | os.PathLike)]
        return {name: [*others, *listed.named], f"{name}_edges": listed.keys}

    @contextmanager
    def looking_up(self, name: str) -> Iterator[None]:
        """Name the field in its errors, and say how its words were understood."""
        notes: list[str] = []
        with naming_option(name, self.places, notes):
            yield
        for note in notes:
            self.note(note)

    def vertex(self, name: str) -> int:
        with self.looking_up(name):
            text = as_text(getattr(self.question, name))
            return self._as_asked(self.places.vertex(text), text)

    def _as_asked(self, vertex: int, text: str) -> int:
        """A street map's junctions have mere numbers, so they go by the place or the streets."""
        graph = self.graph
        name = wording.vertex_name(graph, vertex)
        if not graph.labels.street_map or any(map(str.isalpha, name)):
            return vertex
        asked = wording.AskedVertex(vertex)
        if name != text and not POSITION.fullmatch(text):
            asked.name = Places(self.as_read).waypoint(text)[1]
        else:
            asked.name = " & ".join(self.places.streets.names_at(vertex)[:2]) or name
        return asked

    def ends(self, distinct: bool = False) -> tuple[int, int]:
        """The vertices of `source` and `target`. Call this first, as it may split edges."""
        if self.question.snap_to == "street":
            texts = {name: as_text(getattr(self.question, name)) for name in ("source", "target")}
            for name, text in texts.items():
                with self.looking_up(name):
                    Places(self.graph).waypoint(text)
            (start, end), places = self.split(list(texts.values()))
            start, end = (
                self._as_asked(start, texts["source"]),
                self._as_asked(end, texts["target"]),
            )
            for note in [*map(places.describe, places.snaps), *places.notes]:
                self.note(note)
        else:
            start, end = self.vertex("source"), self.vertex("target")
        if distinct and start == end:
            raise same_ends(wording.vertex_name(self.graph, start))
        return start, end

    def split(self, texts: Sequence[str]) -> tuple[list[int], Places]:
        """Give each place a vertex at its nearest point of a street. Also what snapped them."""
        places = Places(self.graph)
        finer, vertices = places.split(texts)
        self.use(finer)
        self._record(places.snaps)
        return vertices, places

    def edges(self, name: str) -> list[int]:
        """All that the fields `name` and `name`_edges mean, each once."""
        found: list[int] = []
        with self.looking_up(name):
            for words in each_street(getattr(self.question, name)):
                if isinstance(words, Measure):
                    found += self._saved(words)
                else:
                    found += self.places.edges(*words).tolist()
        with self.looking_up(f"{name}_edges"):
            found += map(self.graph.edge, getattr(self.question, f"{name}_edges"))
        return list(dict.fromkeys(found))

    def via(self) -> int:
        """The one edge that `via` or `via_edges` means."""
        if self.question.via_edges:
            return self.edges("via")[0]
        with self.looking_up("via"):
            (words,) = each_street(self.question.via)
            if isinstance(words, Measure):
                raise InvalidInputError("a saved checkpoint is for a plan or a check")
            try:
                return self.places.edge(*words)
            except InvalidInputError as error:
                if hasattr(error, "__notes__"):
                    error.add_note("Pass an id as `via_edges=ID`, or let a plan choose.")
                raise

    def closed(self) -> list[int]:
        """The edges that barriers stand on. Those on ways that no legal route uses are left out."""
        return list(self.barriers())

    def barriers(self) -> dict[int, Points | None]:
        """The edges of `closed`, each with its barrier's position if one was given."""
        closures, found = self.closures(self.as_read), dict[int | None, Points | None]()
        measure, profile = self.places.measure, self.as_read.labels.read_with.get("profile")
        passes_gates = profile in ("bus", "emergency")
        with self.looking_up("close"):
            for words in each_street(closures["close"]):
                if isinstance(words, Measure):
                    if passes_gates and words.treatment.startswith("bus gate"):
                        self.places.notes.append(f"{words} is a bus gate, and is passed")
                        continue
                    is_placed = words.position is not None and measure.has_positions
                    point = measure.on_map(np.array([words.position]))[0] if is_placed else None
                    found |= dict.fromkeys(self._saved(words), point)
                elif not self._is_on_passable_way(text := " ".join(words)):
                    stretch = self.places.stretch(*words)
                    edges = sites.barriers(self.places.index, stretch, text, self.places.notes)
                    found |= dict.fromkeys(edges, stretch.point)
        with self.looking_up("close_edges"):
            for edge in map(self._keyed, closures["close_edges"]):
                found.setdefault(edge)
        return {int(edge): point for edge, point in found.items() if edge is not None}

    def _is_on_passable_way(self, text: str) -> bool:
        """Closing a way that this graph lacks must not close the nearest street that it has."""
        planning = Places(self.as_read.for_planning())
        if planning.index.graph is self.as_read or len(self.places.index.names.street(text)):
            return False
        if not (POSITION.fullmatch(text) or planning.index.names.is_street(text)):
            return False
        edges = planning.edges(text)
        if planning.streets.is_legal[edges].any():
            return False
        way = planning.streets.title(int(edges[0]))
        self.places.notes.append(f"{text} changes nothing, since no legal route uses {way}")
        return True

    def _saved(self, saved: Measure) -> list[int]:
        """Only the graph for planning has all the ways that a barrier may stand on."""
        planning = Places(self.as_read.for_planning())
        edge = find_again(planning, saved)
        self.warnings += planning.warnings
        own = None if edge is None else self._keyed(planning.index.graph.edge_key(edge))
        return [] if own is None else [own]

    def _keyed(self, key: Any) -> int | None:
        """The key may be one of the graph for planning, which a split graph no longer knows."""
        if self.graph is self.as_read or self.graph.edges_keyed(key):
            return self.places.edge_by_key(key)
        if self.as_read.labels.edge_keys is None:
            return self.graph.edge(key)
        edge = Places(self.as_read).edge_by_key(key)
        return None if edge is None else self.graph.edge(self.as_read.edge_key(edge))

    @cached_property
    def client(self) -> "Client":
        return self._connect()

    def upload(self, next_stage: str) -> "RemoteGraph":
        """The graph on the server. It is asked in ids, whatever the caller's graph goes by."""
        client = self.client
        self.listener.stage("Sending the graph")
        remote = client.upload(by_id(self.graph))
        self.listener.stage(next_stage)
        self._stage = next_stage
        return remote

    @property
    def dropped_rules(self) -> bool:
        """Whether the map's turn bans or limits on access were lost in making it undirected."""
        warned = any("turn ban" in warning for warning in self.as_read.labels.warnings)
        return not self.graph.directed and (has_rules(self.as_read) or warned)

    def marked(self, result: AnyResult) -> AnyResult:
        """`result`, owning up to the rules that were dropped before the server saw the graph."""
        if self.dropped_rules:
            vars(result)["ignored_rules"] = True
        return result

    def improved(self, answer: Answer) -> None:
        if answer.found:
            self.best = answer
        self.listener.improved(answer)
        self.listener.stage(self._stage)

    def answer(self, report: Report, result: Any) -> Answer:
        self._record(self.places.snaps)
        about = {
            "weight": weight_name(self.graph),
            "directed": self.graph.directed,
            "snapped": list(self._snapped),
        }
        read = dict.fromkeys([*self.as_read.labels.warnings, *self.graph.labels.warnings])
        doubts = dict.fromkeys([*self.warnings, *self.places.warnings])
        notes = tuple(self.notes)
        return Answer(
            self.question, self.as_read, report, result, notes, (*read,), (*doubts,), about
        )

    def _record(self, snaps: Sequence[Snap]) -> None:
        for snap in snaps:
            name = self.graph.vertex_name if snap.kind == "vertex" else self.graph.edge_key
            entry = {"position": snap.position, snap.kind: name(snap.id), "distance": snap.distance}
            self._snapped.append(entry)
        unique = {repr(entry): entry for entry in self._snapped}
        self._snapped = list(unique.values())


def by_id(graph: Graph) -> Graph:
    if not graph.labels.by_name:
        return graph
    plain = copy.copy(graph)
    plain.labels = replace(graph.labels, by_name=False)
    return plain
