"""Which column of a closure list says what: by its heading and, where that is vague, its cells."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from oddpath_client.formats.tables.headings import simplified
from oddpath_client.places.lists import periods
from oddpath_client.places.names.positions import POSITION
from oddpath_client.places.names.spelling import folded

_KEY = "edge|edgeid|linkid"
_ROAD = "street|road|highway|strasse|strassen|rue|voie|calle|straat|ulica"
# Best first. The last two are as often the name of the works, or a note on where in the street.
_STREETS = (
    f"(on|main|primary|closed|affected|nameof)?({_ROAD})s?(name?s?|closed|affected|tobeclosed)?"
    "|(st|rd|str|full)name|on",
    "name",
    "(closure|works?)?(location|place|site|where|address|ort|lieu)(name|description|details?)?",
)
_EXTENT = "extents?|limits|section|stretch|segment|fromto|abschnitt"
_CROSSING = "(at|cross|x|crossing|intersecting)(street|st|road)s?|at|(junction|intersection)(with)?"
_GEOMETRY = (
    "(the)?geom(etry)?(wkt|4326)?|wkt(geom(etry)?)?|shape|geoshape|geojson|geopoint(2d)?|point"
    "|(gps)?(position|coord(inate)?s?)|gps|lat(itude)?(lon|lng|long|longitude)"
    "|(lon|lng|long|longitude)lat(itude)?|xy"
)
_AXES = {
    "longitude": "lon|lng|long|longitude|longitud|laengengrad|langengrad",
    "latitude": "lat|latitude|latitud|breitengrad",
    "x": "x|eastings?|rechtswert",
    "y": "y|northings?|hochwert",
}
_AXIS_NOISE = re.compile(
    r"wgs(19)?84|epsg\d+|4326|decimal|degrees|deg|dd$|coord(inate)?|point|gps|^os|^bng"
    r"|^(site|barrier|closure|works?|location|centroid|cent(re|er)|mid)|(?<=itude)[nsew]$"
)

_SIDES = (
    "from|starts?|starting|begins?|beginning|between|first|von|ab|beginn|zwischen|debut|du|desde|van",
    "to|ends?|ending|finish|until|till|and|last|second|bis|ende|und|fin|au|hasta|tot",
)
_QUALIFIER = "closure|closed|works?|planned|proposed|actual|valid|estimated|expected|permit|daily"
_PLACE = (
    f"(cross|x)?({_ROAD}|st|rd)(name?)?|stree?|(junction|intersection)(with)?|location|point|limit"
)
_DATE = "date|day|datum|fecha|dateand|dt"
_TIME = "time|hours?|zeit|uhrzeit|heure|hora"
_WHEN = f"({_QUALIFIER})?(({_DATE})s?({_TIME})?|({_TIME})s?|when|period|zeitraum)(ofclosure)?"

# So many cells are enough to tell what a column holds.
SAMPLE = 200


@dataclass
class Columns:
    """The position of each column that plays a part. Pairs are a start and an end."""

    key: int | None = None
    id: int | None = None
    """A bare "id", which may be the map's or the list's own."""
    street: int | None = None
    extent: int | None = None
    """Words on where in the street, such as "between A and B"."""
    crossing: int | None = None
    cross_streets: list[int | None] = field(default_factory=lambda: [None, None])
    ends: list[int | None] = field(default_factory=lambda: [None, None])
    """A bare "from" and "to", which may be vertices or cross streets."""
    geometry: int | None = None
    points: list[tuple[int, int]] = field(default_factory=list)
    """The x and y of one point, or of a start and an end."""
    crs: int | None = None
    when: dict[str, int] = field(default_factory=dict)
    """By the fields of `Period`. A column that is both a start and an end holds a range."""

    @property
    def locates(self) -> bool:
        alone = (self.key, self.id, self.street, self.geometry)
        return any(each is not None for each in alone) or bool(self.points) or None not in self.ends

    @property
    def used(self) -> set[int]:
        alone = (
            self.key,
            self.id,
            self.street,
            self.extent,
            self.crossing,
            self.geometry,
            self.crs,
        )
        axes = (axis for point in self.points for axis in point)
        found = (*alone, *self.cross_streets, *self.ends, *axes, *self.when.values())
        return {each for each in found if each is not None}


def plain(heading: str) -> str:
    return simplified(folded(heading))


def columns_of(
    headings: Sequence[str],
    rows: Sequence[Sequence[str]] = (),
    is_place: Callable[[str], bool] = lambda text: False,
) -> Columns:
    """`is_place` says whether the map knows a name."""
    names, found = list(map(plain, headings)), Columns()

    def cells(column: int) -> list[str]:
        return [row[column] for row in rows if row[column]][:SAMPLE]

    def free(pattern: str) -> list[int]:
        """Filled columns first."""
        fitting = [at for at, name in enumerate(names) if re.fullmatch(pattern, name)]
        return sorted(set(fitting) - found.used, key=lambda at: (not cells(at), at))

    def first(pattern: str) -> int | None:
        return next(iter(free(pattern)), None)

    found.key, found.id, found.crs = first(_KEY), first("id"), first("crs|srid|epsg(code)?")
    found.points = _points(names)
    _take_sides(found, free, cells, is_place)
    for column in free(_WHEN):
        is_daily = _holds(cells(column), lambda cell: _kind(cell) == "time")
        for part in ("daily_start", "daily_end") if is_daily else ("start", "end"):
            if part not in found.when or found.when[part] == column:
                found.when[part] = column
            else:
                break
    found.geometry = first(_GEOMETRY)
    streets = [column for pattern in _STREETS for column in free(pattern)]
    for column in free(_STREETS[-1]):
        if found.geometry is None and _holds(cells(column), _is_geometry):
            found.geometry = streets.pop(streets.index(column))
    if streets:
        # A column that is plainly of streets is never passed over, so that its slips are errors.
        named = [column for column in free(_STREETS[0]) if cells(column)]
        found.street = max(named or streets, key=lambda at: sum(map(is_place, cells(at))))
    between = found.cross_streets[0]
    if between is not None and found.cross_streets[1] is None and names[between] == "between":
        found.extent, found.cross_streets[0] = between, None
    if found.extent is None:
        found.extent = next(iter(free(_EXTENT) + free(_STREETS[-1])), None)
    found.crossing = first(_CROSSING)
    return found


def axis_of(name: str) -> str | None:
    """Which of longitude, latitude, x and y a plain heading names, if any."""
    name = _AXIS_NOISE.sub("", name)
    side = f"(?:{'|'.join(_SIDES)}|[12])?"
    return next(
        (a for a, words in _AXES.items() if re.fullmatch(f"{side}({words}){side}", name)), None
    )


def _points(names: list[str]) -> list[tuple[int, int]]:
    bare = [_AXIS_NOISE.sub("", name) for name in names]

    def point(axes: tuple[str, str], side: str) -> list[tuple[int, int]]:
        patterns = (f"({side})({_AXES[axis]})|({_AXES[axis]})({side})" for axis in axes)
        x, y = ([at for at, name in enumerate(bare) if re.fullmatch(p, name)] for p in patterns)
        return list(zip(x, y, strict=False))[:1]

    for sides in ((f"{_SIDES[0]}|1", f"{_SIDES[1]}|2"), ("",)):
        for axes in (("longitude", "latitude"), ("x", "y")):
            if len(points := [each for side in sides for each in point(axes, side)]) == len(sides):
                return points
    return []


def _take_sides(
    found: Columns,
    free: Callable[[str], list[int]],
    cells: Callable[[int], list[str]],
    is_place: Callable[[str], bool],
) -> None:
    """Sort the columns that are a start or an end into dates, hours, cross streets and vertices."""

    def sided(side: str, noun: str) -> list[int]:
        return free(f"({_QUALIFIER})?(({side})({noun})|({noun})({side}))({_QUALIFIER})?")

    for at, (side, part) in enumerate(zip(_SIDES, ("start", "end"), strict=True)):
        for column in sided(side, f"({_DATE})({_TIME})?"):
            found.when.setdefault(part, column)
        for column in sided(side, _TIME):
            has_days = _holds(cells(column), lambda cell: _kind(cell) == "date")
            is_daily = column in free("daily.*")
            found.when.setdefault(
                part if has_days else f"daily_{part}" if is_daily else f"{part}_time", column
            )
        numbered = free(
            f"((cross|x|between)({_ROAD}|st)?|junction|intersection)[{at + 1}{'ab'[at]}]"
        )
        found.cross_streets[at] = next(iter(numbered + sided(side, _PLACE)), None)
        for column in sided(side, "(node|vertex)(id)?|"):
            kinds = [_kind(cell) for cell in cells(column) if not is_place(cell)]
            if "date" in kinds:
                found.when.setdefault(part, column)
            elif "time" in kinds:
                found.when.setdefault(f"daily_{part}", column)
            elif column in free("between|and|zwischen|und"):
                if found.cross_streets[at] is None:
                    found.cross_streets[at] = column
            elif found.ends[at] is None:
                found.ends[at] = column
    # Beside a column of dates, one that is empty or says "until further notice" is of dates too.
    for at, part in enumerate(("start", "end")):
        if (lone := found.ends[at]) is not None and found.ends[1 - at] is None:
            for prefix in ("", "daily_"):
                if prefix + ("end", "start")[at] in found.when and prefix + part not in found.when:
                    found.when[prefix + part], found.ends[at] = lone, None
                    break


def _kind(cell: str) -> str | None:
    return periods.kind_of(periods.ends_of(cell)[0])


def _is_geometry(cell: str) -> bool:
    return bool(POSITION.fullmatch(cell) or re.match(r"(?i)(multi)?(point|line|polygon).*\(", cell))


def _holds(cells: list[str], fits: Callable[[str], bool]) -> bool:
    return 2 * sum(map(fits, cells)) > len(cells)
