"""What every question is: a frozen value that can be put to a graph."""

import os
from collections.abc import Mapping, Sized
from contextlib import ExitStack
from dataclasses import KW_ONLY, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from oddpath_client.errors import InvalidInputError
from oddpath_client.graph import Graph
from oddpath_client.questions.asking.answer import Answer
from oddpath_client.questions.asking.fields import Area, Closures, Keys, Place, SnapTo, field_types
from oddpath_client.questions.asking.inquiry import Inquiry, Listener

if TYPE_CHECKING:
    from oddpath_client.client import Client

CLOSING = {"barrier": "close", "filter": "close", "existing": "close"}
"""The `takes_measures` of a question that tries a scheme's closures out."""


@dataclass(frozen=True)
class Question:
    """A question in names, positions and files. It holds no ids, so it suits any map of the place.

    Raises `InvalidInputError` if a field has the wrong type, or two contradict each other.
    """

    command: ClassVar[str]
    """What the command line and scheme files call it."""
    takes_measures: ClassVar[Mapping[str, str]] = {}
    """For each kind of measure in a scheme that this question tries out, the field that gets it."""
    own_fields: ClassVar[tuple[str, ...]] = ()
    """Fields that mean something else in other questions, whose schemes do not fill them."""
    combines: ClassVar[bool] = False
    """Whether it asks several others, so that neither a scheme nor one request can hold it."""

    def __post_init__(self) -> None:
        for name, field in field_types(type(self)).items():
            object.__setattr__(self, name, field.checked(getattr(self, name)))
        self.check_fields()

    def check_fields(self) -> None:
        """Refuse what is wrong on any map, before one is read."""

    def put(self, inquiry: Inquiry) -> Answer:
        """Look up the places, make the calls, and give the answer. `ask` sets this going."""
        raise NotImplementedError

    def ask(
        self, graph: Graph, client: "Client | None" = None, *, listener: Listener | None = None
    ) -> Answer:
        """The answer on `graph`.

        Args:
            graph: as it was read.
            client: where to ask. By default, a server that is embedded for this one question.
            listener: hears of progress, notes and better answers as they come.
        """
        from oddpath_client.client import Client

        if not isinstance(graph, Graph):
            raise InvalidInputError(f"graph is {graph!r:.80}: read_graph gives a Graph", "graph")
        with ExitStack() as stack:
            inquiry = Inquiry(
                self, graph, lambda: client or stack.enter_context(Client()), listener
            )
            return self.put(inquiry)

    @property
    def given(self) -> dict[str, Any]:
        """The fields that differ from their defaults."""
        values = ((each, getattr(self, each.name)) for each in field_types(type(self)).values())
        return {
            each.name: value
            for each, value in values
            if type(value) is not type(each.default) or value != each.default
        }

    @property
    def files(self) -> list[Path]:
        """Those that it reads."""
        fields = field_types(type(self))
        return [
            Path(each)
            for name, value in self.given.items()
            if fields[name].takes_files
            for each in (value if fields[name].is_list else [value])
            if isinstance(each, str | os.PathLike) and os.path.exists(each)
        ]


@dataclass(frozen=True)
class TripQuestion(Question):
    """A question about all the traffic between two places or areas."""

    source: Place | None = None
    """The origin. A position or a landmark means the nearest point of a street."""
    target: Place | None = None
    """The destination."""
    _: KW_ONLY
    source_radius: float | None = None
    """Makes the origin everything within so many metres of `source`."""
    source_area: Area | None = None
    """In place of `source`."""
    target_radius: float | None = None
    target_area: Area | None = None
    target_outside: float | None = None
    """For a cordon: the destination is everything more than so many metres from the origin."""

    @property
    def ends(self) -> dict[str, Any]:
        """As `resolve_trip` takes them."""
        return {name: getattr(self, name) for name in field_types(TripQuestion)}


@dataclass(frozen=True, kw_only=True)
class ClosingQuestion(Question):
    """A question in which some streets are closed."""

    close: Closures = ()
    """Streets, or files that list them: a work order, a council's list, points from a GIS."""
    close_edges: Keys = ()
    at: str | None = None
    """Takes only those closures of a list with dates that are in force then."""


@dataclass(frozen=True)
class RouteQuestion(Question):
    """A question about two vertices of a graph."""

    source: Place
    target: Place
    _: KW_ONLY
    snap_to: SnapTo = "junction"
    """Whether a position means the nearest junction, or the nearest point of a street."""


def check_one_via(via: Sized, via_edges: Sized) -> None:
    if (count := len(via) + len(via_edges)) != 1:
        several = ". A plan takes several checkpoints, and a scan compares several edges" * (
            count > 1
        )
        raise InvalidInputError(
            f"name the edge to cross with one of `via` and `via_edges`{several}"
        )


def check_margin(margin: float | None) -> None:
    if margin is not None and margin >= 0.5:
        message = f"`margin` is {margin:g}, but must be a share from 0 to below 0.5"
        raise InvalidInputError(message, "margin")
