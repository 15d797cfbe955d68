"""Which of these schemes does least harm, beside doing nothing?"""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import KW_ONLY, dataclass, replace
from pathlib import Path
from typing import Any

from oddpath_client import wording
from oddpath_client.errors import FormatError, InvalidInputError
from oddpath_client.graph import Graph
from oddpath_client.places.trips import with_streets
from oddpath_client.questions import question_type
from oddpath_client.questions.asking.answer import Answer
from oddpath_client.questions.asking.fields import File, field_types
from oddpath_client.questions.asking.inquiry import Inquiry, Listener
from oddpath_client.questions.asking.question import Question
from oddpath_client.questions.asking.services import ServicesQuestion
from oddpath_client.questions.check import CheckQuestion
from oddpath_client.questions.schemes.scheme import Scheme
from oddpath_client.questions.schemes.several import SchemeSet
from oddpath_client.questions.traffic.closures import closed_streets
from oddpath_client.questions.traffic.demand import TrafficQuestion
from oddpath_client.questions.traffic.impact import ImpactQuestion
from oddpath_client.reports.comparison import Compared, ComparisonReport
from oddpath_client.reports.traffic.impact import ImpactReport

_WITH_AN_AIM = ("plan", "check", "filters")
_CHANGES = {"close", "close_edges", "two_way", "two_way_edges", "toll"}


@dataclass(frozen=True)
class CompareQuestion(TrafficQuestion, ServicesQuestion):
    """Sets schemes beside doing nothing, on one map and one demand.

    A field that is left out, such as `trips`, is taken from the schemes, which must agree on it.
    """

    command = "compare"
    combines = True

    schemes: Sequence[File | Scheme] = ()
    """Scheme files, or what `read_scheme` gives."""
    _: KW_ONLY
    time_limit: float | None = None
    """Seconds for each equilibrium. By default there is no limit."""

    def check_fields(self) -> None:
        if not self.schemes:
            raise InvalidInputError("`schemes` is empty, but must list some to compare", "schemes")
        object.__setattr__(self, "schemes", self._set.schemes)
        names = self._set.names
        if twice := [name for name in names if names.count(name) > 1]:
            raise InvalidInputError(f"the scheme {twice[0]} is given twice", "schemes")
        self._impacts()

    def read_graph(self, map: str | os.PathLike[str] | None = None, **reading: Any) -> Graph:
        """The schemes' map. Schemes on different maps are refused, unless `map` names one.

        Args:
            map: the map for them all.
            reading: arguments of `read_graph`, which override the schemes'.
        """
        return self._set.read_graph(map, **reading)

    @property
    def files(self) -> list[Path]:
        return [path for question in self._impacts() for path in question.files]

    def put(self, inquiry: Inquiry) -> Answer:
        names, compared, doubts = self._set.names, [], []
        questions = self._on_one_baseline(inquiry, self._impacts())
        for name, scheme, question in zip(names, self._set.schemes, questions, strict=True):
            with _naming(scheme):
                impact = question.put(_part(inquiry, name, question))
            own = [*impact.doubts]
            if "heading" in scheme.options:
                own.append("its closures are counted in both directions, whatever their `heading`")
            assert isinstance(impact.report, ImpactReport)
            holds = _holds(inquiry, name, scheme, own)
            compared.append(Compared(name, scheme.path, impact.report, holds))
            doubts.append(own)
        for name, own in zip(names, doubts, strict=True):
            for doubt in own:
                is_general = len(names) > 1 and all(doubt in others for others in doubts)
                inquiry.warnings.append(doubt if is_general else f"{name}: {doubt}")
        report = ComparisonReport(compared, list(dict.fromkeys(inquiry.warnings)))
        return inquiry.answer(report, [each.impact.harm for each in compared])

    @property
    def _set(self) -> SchemeSet:
        return SchemeSet.of(self.schemes)

    def _impacts(self) -> list[ImpactQuestion]:
        """What each scheme does, with the same demand and the same services to look after."""
        schemes, given = self._set, self.given
        del given["schemes"]
        gaps = [each.options["gap"] for each in schemes.schemes if "gap" in each.options]
        shared: dict[str, Any] = {"gap": min(gaps, default=None)}
        for name in [*field_types(TrafficQuestion), "bus_routes", "emergency"]:
            if name not in given and name not in shared:
                shared[name] = schemes.shared_option(name)
        questions = []
        for scheme in schemes.schemes:
            kinds = {each.kind for each in scheme.measures} - {"checkpoint", "existing"}
            # In a plan, `close` means the works that are there already.
            is_trial = "barrier" in question_type(scheme.command).takes_measures
            if not kinds and not (is_trial and _CHANGES & scheme.options.keys()):
                raise InvalidInputError(
                    f"{scheme.path} changes no street, so it is the same as doing nothing. "
                    "If it only holds a question, ask that and save the answer"
                )
            questions.append(scheme.question(ImpactQuestion, **shared | given))
        return questions

    def _on_one_baseline(
        self, inquiry: Inquiry, questions: list[ImpactQuestion]
    ) -> list[ImpactQuestion]:
        """Works that all schemes have are part of doing nothing. Others count as a scheme's own."""
        graph, works = with_streets(inquiry.as_read.for_planning()), []
        for name, question in zip(self._set.names, questions, strict=True):
            part = _part(inquiry, name, question)
            part.use(graph)
            streets = part.places.streets.ids
            works.append({streets[edge]: edge for edge in closed_streets(part, "existing")})
        common = set.intersection(*map(set, works))
        for at, (name, own) in enumerate(zip(self._set.names, works, strict=True)):
            if len(own) > len(common):
                existing = [graph.edge_key(e) for street, e in own.items() if street in common]
                added = [graph.edge_key(e) for street, e in own.items() if street not in common]
                closing = [*questions[at].close_edges, *added]
                questions[at] = replace(
                    questions[at], existing=(), existing_edges=existing, close_edges=closing
                )
                count = wording.counted(len(added), "existing closure")
                inquiry.warnings.append(
                    f"{name} is charged with {count} that not all the other schemes have"
                )
        return questions


class _Relay(Listener):
    """Passes on how one scheme is getting on."""

    def __init__(self, inquiry: Inquiry, name: str) -> None:
        self._inquiry, self._name = inquiry, name

    def stage(self, stage: str, done: float | None = None) -> None:
        self._inquiry.listener.stage(f"{self._name}: {stage}", done)


def _part(inquiry: Inquiry, name: str, question: Question) -> Inquiry:
    return Inquiry(question, inquiry.as_read, lambda: inquiry.client, _Relay(inquiry, name))


def _holds(inquiry: Inquiry, name: str, scheme: Scheme, doubts: list[str]) -> bool | None:
    """Whether a scheme keeps its own rules on this map. One that leaks would look harmless."""
    if scheme.command not in _WITH_AN_AIM:
        return None
    try:
        # Its harm is known already.
        question = scheme.question(CheckQuestion, **dict.fromkeys(field_types(TrafficQuestion)))
        return question.put(_part(inquiry, name, question)).found
    except InvalidInputError as error:
        doubts.append(f"whether it holds can't be checked: {error}")
        return None


@contextmanager
def _naming(scheme: Scheme) -> Iterator[None]:
    try:
        yield
    except InvalidInputError as error:
        if not isinstance(error, FormatError):
            error.args = (f"{scheme.path}: {error}",)
        raise
