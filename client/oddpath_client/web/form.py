"""What the page asks, the question that this comes to, and the command line that asks the same."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from oddpath_client.errors import InvalidInputError
from oddpath_client.keywords import option_name
from oddpath_client.questions import question_type
from oddpath_client.questions.asking.fields import field_types
from oddpath_client.questions.asking.question import Question
from oddpath_client.shell import shell_line
from oddpath_client.web.fields import FIELDS, checked
from oddpath_client.web.kinds import KINDS, Kind


@dataclass(frozen=True)
class Form:
    """A kind from the menu, and those of its fields that are filled in."""

    name: str
    values: Mapping[str, Any]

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
        if name == "plan" and not cls(name, values).has("via"):
            return cls("sites", values)
        if name == "plan":
            values.pop("margin", None)
        return cls(name, values)

    @property
    def kind(self) -> Kind:
        return KINDS[self.name]

    def has(self, field: str) -> bool:
        """Whether an end or a kind of street is given, in any of the ways."""
        return any(field + way in self.values for way in ("", "_area", "_outside", "_edges"))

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

    def question(self) -> Question:
        kind = question_type(self.kind.command)
        types, arguments = field_types(kind), dict(self.kind.fixed)
        for field, value in self.values.items():
            stem = field.removesuffix("_edges")
            if (keyword := self.kind.keywords.get(stem, stem)) is None:
                continue
            keyword += field.removeprefix(stem)
            if FIELDS[field].holds == "list":
                # Words in a tuple are never taken for the name of a file.
                items = [(each,) if types[keyword].takes_files else each for each in value]
                value = [*arguments.get(keyword, ()), *items]
            arguments[keyword] = value
        return kind(**arguments)


def command_line(question: Question, reading: Sequence[str]) -> str:
    """`reading` is the file, and the options that say how to read it."""
    words = ["oddpath", question.command, *reading]
    for name, value in question.given.items():
        option = f"--{option_name(name)}"
        for one in value if isinstance(value, tuple) else [value]:
            (one,) = one if isinstance(one, tuple) else [one]
            text = one if isinstance(one, str) else f"{one:.12g}"
            if one is True:
                words.append(option)
            else:
                words += [f"{option}={text}"] if text.startswith("--") else [option, text]
    return shell_line(words)
