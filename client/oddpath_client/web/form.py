"""What the page asks, the question that this comes to, and the command line that asks the same."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from oddpath_client.errors import InvalidInputError
from oddpath_client.keywords import option_name
from oddpath_client.places.words import as_text
from oddpath_client.questions import question_type
from oddpath_client.questions.asking.fields import field_types
from oddpath_client.questions.asking.question import Question
from oddpath_client.shell import shell_line
from oddpath_client.web.fields import FIELDS, checked
from oddpath_client.web.kinds import KINDS, Kind

# The page hides these where the user has named all the sites.
_CHOOSING_SITES = ("margin", "allow_unsafe_sites")
_WAYS = ("", "_area", "_outside", "_all", "_edges")


@dataclass(frozen=True)
class Form:
    """A kind from the menu, and those of its fields that are filled in."""

    name: str
    values: Mapping[str, Any]
    idle: Sequence[str] = ()
    """Options of a plan that are set, though the heat map stands in for the plan."""

    @classmethod
    def from_json(cls, given: Any) -> "Form":
        """The page keeps fields that the present question has no use for. They are left out."""
        name = given.get("kind", "plan") if isinstance(given, dict) else None
        if not isinstance(name, str) or name not in KINDS:
            raise InvalidInputError(f"the question must be one of {', '.join(KINDS)}")
        values = {
            field: checked(field, value)
            for field in KINDS[name].takes
            if (value := given.get(field)) is not None
        }
        values = {k: v for k, v in values.items() if v is not False and v != []}
        for end in {"source", "target"} - values.keys():
            values.pop(f"{end}_radius", None)
        if name != "plan" or "checkpoints" in values:
            return cls(name, values)
        if cls(name, values).has("via"):
            return cls(name, {k: v for k, v in values.items() if k not in _CHOOSING_SITES})
        idle = [field for field in values if field not in KINDS["sites"].takes]
        return cls("sites", {k: v for k, v in values.items() if k not in idle}, idle)

    @property
    def kind(self) -> Kind:
        return KINDS[self.name]

    def has(self, field: str) -> bool:
        """Whether an end or a kind of street is given, in any of the ways."""
        return any(field + way in self.values for way in _WAYS)

    @property
    def is_complete(self) -> bool:
        return all(map(self.has, self.kind.needs))

    def entries(self) -> Iterator[tuple[str, int, str]]:
        """The field, the index there and the text of each place and street."""
        for field, value in self.values.items():
            if FIELDS[field].holds == "place":
                yield field, 0, value
            elif FIELDS[field].holds == "list":
                yield from ((field, *each) for each in enumerate(value))

    def question(self, **files: Any) -> Question:
        """`files` are the command line's options, for those questions that have a use for them."""
        kind = question_type(self.kind.command)
        types, arguments = field_types(kind), dict(self.kind.fixed)
        if self.name != "sites":
            arguments |= {name: value for name, value in files.items() if name in types}
        for field, value in self.values.items():
            if (keyword := self.kind.keyword(field)) is None:
                continue
            if FIELDS[field].holds == "list":
                # Words in a tuple are never taken for the name of a file.
                items = [(each,) if types[keyword].takes_files else each for each in value]
                value = [*arguments.get(keyword, ()), *items]
            arguments[keyword] = value
        return kind(**arguments)


def field_value(field: str, value: Any) -> Any:
    """A question's value as the page holds it, or else an error."""
    if FIELDS[field].holds == "list":
        value = [_text(each) for each in (value if isinstance(value, list | tuple) else [value])]
    elif FIELDS[field].holds == "place":
        value = _text(value)
    return None if value is None else checked(field, value)


def _text(place: Any) -> str:
    is_one_word = isinstance(place, list | tuple) and len(place) == 1
    return as_text(place[0] if is_one_word else place)


def command_line(question: Question, reading: Sequence[str]) -> str:
    """`reading` is the file, and the options that say how to read it."""
    words = ["oddpath", question.command, *reading]
    for name, value in question.given.items():
        option = f"--{option_name(name)}"
        for one in value if isinstance(value, tuple) else [value]:
            (one,) = one if isinstance(one, tuple) else [one]
            text = f"{one:.12g}" if isinstance(one, float) else str(one)
            if one is True:
                words.append(option)
            else:
                words += [f"{option}={text}"] if text.startswith("--") else [option, text]
    return shell_line(words)
