"""Answering the page's questions, as the commands answer theirs."""

import contextlib
import itertools
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from oddpath_client import generate, wording
from oddpath_client.errors import InvalidInputError, OddpathError
from oddpath_client.formats.transit import transit_lines
from oddpath_client.graph import Graph
from oddpath_client.places.finding import Places, format_position
from oddpath_client.places.trips import with_streets
from oddpath_client.questions.asking.answer import Answer
from oddpath_client.questions.asking.inquiry import Inquiry, Listener
from oddpath_client.questions.asking.services import ServicesQuestion
from oddpath_client.questions.compare import CompareQuestion
from oddpath_client.questions.schemes.scheme import Scheme
from oddpath_client.questions.traffic.demand import TrafficQuestion
from oddpath_client.web import pins, schemes, suggestions, uploads
from oddpath_client.web.advice import in_labels
from oddpath_client.web.canvas import Canvas
from oddpath_client.web.fields import fields_json
from oddpath_client.web.form import Form, command_line
from oddpath_client.web.kinds import KINDS
from oddpath_client.web.views.answer import shown
from oddpath_client.web.views.comparison import compared

if TYPE_CHECKING:
    from oddpath_client.client import Client
    from oddpath_client.remote import RemoteGraph

Json = dict[str, Any]

# Answers are kept for their downloads. Each holds a graph, and a tab shows only its latest.
_ANSWERS_KEPT = 8

# A bound may rise hundreds of times a second. The page hears of it at this interval, in seconds.
_BOUND_INTERVAL = 0.25


class MapFile(NamedTuple):
    """The network, and how a command line names it."""

    graph: Graph
    name: str
    reading: Sequence[str] = ()
    """The file and its reading options."""
    costs: Sequence[str] = ()
    """The options that price barriers."""
    scheme: Scheme | None = None
    """What the page opens with."""
    files: Mapping[str, Any] = {}
    """Fields of questions that the page can't fill, as it opens no file: a trip table, say."""


class MapSession:
    """Holds one network and its connection. Any number of threads may ask at once."""

    def __init__(self, file: MapFile, client: "Client") -> None:
        self.file, self.client = file, client
        self.canvas = Canvas(with_streets(file.graph.for_planning()))
        self._first_scheme = file.scheme and self.opened(file.scheme)
        if file.files:
            _Files(**file.files).read(file.graph, client)
        self._uploads = uploads.Uploads(client)
        self._lock, self._numbers = threading.Lock(), itertools.count(1)
        self._answers: OrderedDict[int, tuple[Form | None, Answer]] = OrderedDict()

    def about(self) -> Json:
        """What the page starts from."""
        network, graph = self.canvas.network, self.file.graph
        return {
            "name": wording.printable(self.file.name),
            "example": suggestions.example(self.canvas.graph),
            "warnings": [wording.printable(in_labels(each)) for each in graph.labels.warnings],
            "network": network.json() | {"lines": None if network.is_large else network.whole()},
            "scheme": self._first_scheme,
            "fields": fields_json(),
            "kinds": {
                name: {
                    "title": kind.title,
                    "takes": list(filter(self._offers, kind.takes)),
                    "needs": kind.needs,
                    "edited": kind.edited,
                    "several": kind.several,
                }
                for name, kind in KINDS.items()
                if all(map(self._offers, kind.needs))
            },
        }

    def _offers(self, field: str) -> bool:
        """Areas and blocks are picked by position, which means nothing in a layout."""
        if field in ("keep_bus_routes", "bus_gates"):
            return self._has_bus_lines
        is_placed = field == "blocks" or field.endswith(("_area", "_radius", "_outside"))
        return not (is_placed and self.canvas.is_layout)

    @cached_property
    def _has_bus_lines(self) -> bool:
        return "bus_routes" in self.file.files or bool(transit_lines(self.file.graph))

    def opened(self, scheme: Scheme) -> Json:
        return schemes.for_the_page(scheme, self.file.graph, self.file.files)

    def ask(self, given: Any, send: Callable[[Json], None]) -> None:
        """Send the question's pins, each better answer, and the final one."""
        form, places = Form.from_json(given), Places(self.canvas.graph)
        send({"pins": list(pins.pins_of(form, self.canvas, places))})
        if not form.is_complete:
            return pins.check_places(form, places)
        listener = _Improvements(lambda better: send({"answer": shown(form, better, self.canvas)}))
        inquiry = self._inquiry(form, listener)
        send({"command": command_line(inquiry.question, self._reading(form))})
        answer = inquiry.question.put(inquiry)
        send({"answer": shown(form, answer, self.canvas) | {"number": self._keep(form, answer)}})
        self._uploads.forget()

    def compare(self, given: Any, send: Callable[[Json], None]) -> None:
        """Send the comparison of two questions, which are given under their names."""
        if not isinstance(given, dict) or len(given) != 2:
            raise InvalidInputError("a comparison takes two questions, by their names")
        saved = []
        for name, question in given.items():
            inquiry = self._inquiry(form := Form.from_json(question), Listener())
            saved.append(schemes.scheme_of(form, inquiry.question.put(inquiry), name))
        comparing = CompareQuestion(saved, **self.file.files)
        answer = comparing.put(_MapInquiry(self, comparing, self.file.graph))
        send({"answer": compared(answer, self.canvas) | {"number": self._keep(None, answer)}})
        self._uploads.forget()

    def _keep(self, form: Form | None, answer: Answer) -> int:
        with self._lock:
            self._answers[number := next(self._numbers)] = form, answer
            while len(self._answers) > _ANSWERS_KEPT:
                self._answers.popitem(last=False)
        return number

    def kept(self, number: int) -> tuple[Form | None, Answer]:
        """A final answer, for its downloads."""
        if (found := self._answers.get(number)) is None:
            raise InvalidInputError("that answer is no longer kept")
        return found

    def warm_up(self) -> None:
        """Do ahead of the first click all that it would wait for: indexes, imports and kernels."""
        grid, drawn = generate.grid(6, 6), self.canvas.graph
        ends = np.r_[grid.tails, grid.heads], np.r_[grid.heads, grid.tails]
        town = Graph(*ends, coordinates=grid.coordinates, directed=True)
        trip = {"source": "0.5,0", "target": "4.5,5"}
        forms = [
            Form("plan", trip | {"via": ["2.5,2"]}),
            Form("check", trip | {"via": ["2.5,2"]}),
            Form("sites", trip | {"time_limit": 0.1}),
        ]
        with contextlib.suppress(OddpathError):
            places = Places(drawn)
            places.street_point(format_position(places.measure.points[drawn.tails[0]]))
            for question in (form.question() for form in forms):
                question.put(_MapInquiry(self, question, town))

    def check_server(self) -> None:
        uploads.check_server(self.client)

    def forget_graphs(self) -> None:
        self._uploads.forget(kept=0)

    def note_upload(self, graph: Graph, remote: "RemoteGraph") -> None:
        """The file's own graphs stay on the server, where others may be using them."""
        if graph.num_vertices not in (self.canvas.graph.num_vertices, self.file.graph.num_vertices):
            self._uploads.add(remote.id)

    def _inquiry(self, form: Form, listener: Listener) -> Inquiry:
        graph = self.file.graph
        asked_of = graph.cached(Graph.undirected) if form.kind.whole_streets else graph
        if self.canvas.is_layout:
            drawn = self.canvas.graph if form.kind.is_about_streets else self.canvas.drawn(asked_of)
            form = pins.with_names_for_positions(form, drawn)
        inquiry = _MapInquiry(self, form.question(**self.file.files), graph, listener)
        inquiry.use(asked_of)
        return inquiry

    def _reading(self, form: Form) -> list[str]:
        words = list(self.file.reading)
        if form.kind.is_about_streets:
            return [*words, *self.file.costs]
        if form.kind.whole_streets and self.file.graph.directed:
            return [*(word for word in words if word != "--directed"), "--undirected"]
        return words


@dataclass(frozen=True, kw_only=True)
class _Files(TrafficQuestion, ServicesQuestion):
    def read(self, graph: Graph, client: "Client") -> None:
        """A wrong file is better heard of in the terminal than after the first click."""
        self.check_traffic(estimates=True)
        inquiry = Inquiry(self, graph, lambda: client)
        self.services(inquiry)
        self.traffic(inquiry)


class _MapInquiry(Inquiry):
    def __init__(
        self, session: MapSession, question: Any, graph: Graph, listener: Listener | None = None
    ) -> None:
        super().__init__(question, graph, lambda: session.client, listener)
        self._session = session

    def upload(self, next_stage: str) -> "RemoteGraph":
        self._session.note_upload(self.graph, remote := super().upload(next_stage))
        return remote


class _Improvements(Listener):
    """Passes on each cheaper answer, and a rising bound only now and then."""

    def __init__(self, show: Callable[[Answer], None]) -> None:
        self._show, self._shown_at, self._cost = show, 0.0, None

    def improved(self, answer: Answer) -> None:
        cost = getattr(answer.result, "cost", None)
        is_news = cost != self._cost or time.monotonic() > self._shown_at + _BOUND_INTERVAL
        if cost is not None and is_news:
            self._show(answer)
            self._shown_at, self._cost = time.monotonic(), cost
