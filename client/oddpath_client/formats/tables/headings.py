"""Which column or attribute plays which part, for files and for data frames alike."""

import re
from collections.abc import Callable, Collection, Sequence

from oddpath_client.errors import InvalidInputError
from oddpath_client.graph.lookup import close_names

UNIT = "unit"
"""In place of a column: every edge weighs 1."""

WEIGHT_OPTIONS = '`weight=COLUMN`, or `weight="unit"`'

_END_WORDS = (
    ("source", "target"),
    ("from", "to"),
    ("u", "v"),
    ("src", "dst"),
    ("src", "dest"),
    ("source", "dest"),
    ("source", "destination"),
    ("origin", "destination"),
    ("tail", "head"),
    ("start", "end"),
    ("init", "term"),
)
# "node" is left when a shapefile cuts from_node_id to ten letters.
_END = re.compile(r"(?:node|vertex)?(?P<word>[a-z]+?|[12])_?(?:node|vertex)?(?:id)?")
_NUMBERED_ENDS = (("1", "2"), ("a", "b"), ("f", "t"), ("i", "j"))
_ONWARD_AND_BACK = (("ab", "ba"), ("ft", "tf"), ("forward", "backward"))
_NOT_PLACES = re.compile(r".*(time|date|day|year|lat|lon|lng|latitude|longitude)|[xyz]")
_ROW_ID = re.compile(r"key|index|indexlevel\d+|unnamed\d*|fid|osmid|(link|edge|object|geometry)?id")
SHAPE_LENGTH = re.compile(r"(shape|st|shapest)len(g|gt|gth)?")
"""The length that a GIS keeps for each line, in the map's own units."""

_WEIGHTS = (
    re.compile(r"(edge)?weights?"),
    re.compile(r"(length|len|distance|dist|cost)(m|km|mi|ft|miles|metres|meters)?"),
    re.compile(r"w|value"),
    re.compile(
        r"(mm|seg|segment|link|edge|arc|road|street)(len|length|dist|distance)(m|km|mi|ft)?"
        r"|(length|distance)(in)?(met(re|er)s?|kilomet(re|er)s?|miles?|feet)"
        r"|länge|laenge|longueur|lengte|lunghezza|met(re|er)s|miles"
    ),
    SHAPE_LENGTH,
)

VERTEX_ID = ("nodeid", "id", "node", "vertex", "vertexid", "osmid", "name", "label")
EDGE_KEY = ("linkid", "edgeid", "id")
EDGE_NAME = (
    *("name", "streetname", "roadname", "fullname", "label", "street", "road"),
    *("fullstreetname", "fullstreet", "fullstree", "stname", "strname", "streetnam", "rdname"),
    *("osmname", "name1", "linkname", "strasse", "strassenname"),
)
VERTEX_ALIAS = ("name", "label")
GEOMETRY = ("geometry", "wkt", "geom", "thegeom")
PLANE_AXES = (("x", "y"), ("xcoord", "ycoord"), ("easting", "northing"))
GLOBE_AXES = (("lon", "lat"), ("longitude", "latitude"), ("lng", "lat"), ("long", "lat"))


def simplified(heading: str) -> str:
    """Without case, punctuation or a unit in brackets."""
    return re.sub(r"\([^()]*\)|\[[^\[\]]*\]|[\W_]", "", heading[:200].casefold())


class Headings:
    """The names of some columns. `error` words a complaint about them."""

    def __init__(
        self, names: Sequence[str], error: Callable[[str], Exception] = InvalidInputError
    ) -> None:
        self.names = names
        self.error = error
        self.simple = [simplified(name) for name in names]

    def listed(self, columns: Sequence[int] | None = None) -> str:
        chosen = self.names if columns is None else [self.names[at] for at in columns]
        return ", ".join([repr(name[:40]) for name in chosen[:30]] + ["..."] * (len(chosen) > 30))

    def find(self, *choices: str) -> int | None:
        """The first column with the first of these simplified names that there is."""
        return next((self.simple.index(name) for name in choices if name in self.simple), None)

    def only(self, *choices: str) -> int | None:
        """As `find`, for a part on which the answer depends: two such columns are an error."""
        column = self.find(*choices)
        if column is not None and self.simple.count(self.simple[column]) > 1:
            raise self.error(f"more than one column is called {self.listed([column])}: rename one")
        return column

    def axes(self) -> tuple[int, int, bool] | None:
        """The columns of x and y, and whether they are called longitude and latitude."""
        for pair in PLANE_AXES + GLOBE_AXES:
            x, y = map(self.only, pair)
            if x is not None and y is not None:
                return x, y, pair in GLOBE_AXES
        return None

    def end_pairs(self) -> list[tuple[int, int]]:
        """Each pair of columns that is named like the two ends of an edge."""
        columns: dict[str, list[int]] = {}
        for at, name in enumerate(self.simple):
            end = _END.fullmatch(name)
            if end and (end["word"] in "uv" or len(name) > 1):
                columns.setdefault(end["word"], []).append(at)
        return [
            (tail, head)
            for first, second in _END_WORDS + _NUMBERED_ENDS
            for tail in columns.get(first, [])[:3]
            for head in columns.get(second, [])[:3]
        ]

    def ends(self) -> tuple[int, int] | None:
        pairs = self.end_pairs()
        if len(pairs) > 1:
            # Ids win over descriptions (from_node_id beside from), and so do OSMnx's u and v.
            sure = re.compile(r"[uv]|.*(id|node)")
            best = [pair for pair in pairs if all(sure.fullmatch(self.simple[at]) for at in pair)]
            if len(best) != 1:
                options = " or ".join(f"({self.listed(pair)})" for pair in pairs)
                raise self.error(f"the ends of an edge could be {options}: choose with `ends`")
            return best[0]
        return pairs[0] if pairs else None

    def ends_by_pattern(self) -> tuple[int, int] | None:
        """The only pair such as from_stop and to_stop, if there is just one."""
        pairs = {
            (at, self.simple.index(second + rest))
            for first, second in _END_WORDS
            for at, name in enumerate(self.simple)
            if len(first) > 1 and (rest := name.removeprefix(first)) != name
            if second + rest in self.simple and not _NOT_PLACES.fullmatch(rest)
        }
        return pairs.pop() if len(pairs) == 1 else None

    def is_row_id(self, column: int) -> bool:
        """A data frame's index has no heading, and comes first."""
        name = self.simple[column]
        return _ROW_ID.fullmatch(name) is not None if name else column == 0

    def spare_columns(self, taken: Collection[int | None]) -> list[int]:
        """Those that are not `taken`, and are no end, id or name."""
        taken = {*taken, self.find(*EDGE_NAME), *(at for pair in self.end_pairs() for at in pair)}
        return [at for at in range(len(self.names)) if at not in taken and not self.is_row_id(at)]

    def weight(self, wanted: str | None, other: int | None = None) -> int | None:
        """The column that was asked for, or else the one that is named like a weight, if any.

        `other` has another part to play, and is the weight only if no second column could be.
        """
        if wanted == UNIT:
            return None
        if wanted is not None:
            return self.named(wanted, "weight", UNIT)
        fitting = (
            [at for at, name in enumerate(self.simple) if at != other and pattern.fullmatch(name)]
            for pattern in _WEIGHTS
        )
        if columns := next(filter(None, fitting), None):
            return self.sole_weight(columns)
        return None if other is None else self.weight(None)

    def sole_weight(self, columns: Sequence[int]) -> int:
        if len(columns) > 1:
            raise self.error(
                f"the weight could be any of {self.listed(columns)}: choose with {WEIGHT_OPTIONS}"
            )
        return columns[0]

    def named(self, wanted: str, part: str, *words: str) -> int:
        """The column that the caller named, or numbered from 1, to play a `part`.

        `words` are what the caller may say in place of a column.
        """
        for names, name in ((self.names, wanted), (self.simple, simplified(wanted))):
            fitting = [at for at, each in enumerate(names) if each == name]
            if len(fitting) > 1:
                raise self.error(f"the {part} {wanted!r} fits {self.listed(fitting)}: rename one")
            if fitting:
                return fitting[0]
        if re.fullmatch("[1-9][0-9]{0,3}", wanted) and int(wanted) <= len(self.names):
            return int(wanted) - 1
        close = close_names(wanted, self.names)
        hint = f"did you mean {close[0]!r}? " if close else ""
        options = " or ".join(filter(None, [self.listed(), *map(repr, words)]))
        advice = f"choose {options}" if options else "the file has no columns"
        raise self.error(f"there is no {part} called {wanted!r}; {hint}{advice}")

    def has(self, wanted: str) -> bool:
        return wanted in self.names or simplified(wanted) in self.simple

    def reverse_of(self, column: int) -> int | None:
        """The column that holds the same for the way back: `reverse_cost`, or `speed_ba`."""
        name = self.simple[column]
        choices = [word + name for word in ("reverse", "rev")]
        choices += [name + word for word in ("reverse", "rev")]
        # A shapefile cuts reverse_cost to ten letters.
        choices += ["rcost", "reverseco"] * (name == "cost")
        words = re.split(r"[\W_]+", self.names[column].casefold())
        for onward, back in _ONWARD_AND_BACK:
            if onward in words:
                choices.append("".join(back if word == onward else word for word in words))
        return self.find(*choices)

    def onward(self, stem: str) -> int | None:
        """The first of a pair such as `speed_ab` and `speed_ba`, given "speed"."""
        stem = simplified(stem)
        names = (each for word, _ in _ONWARD_AND_BACK for each in (stem + word, word + stem))
        column = self.find(*names)
        return None if column is None or self.reverse_of(column) is None else column
