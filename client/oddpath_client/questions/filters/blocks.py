"""What the questions about filters share: which roads are main, and which blocks are meant."""

import math
from dataclasses import dataclass
from itertools import count
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from oddpath_client.errors import InvalidInputError
from oddpath_client.filter_schemes import FilterScheme
from oddpath_client.geo.edge_lines import Ids, Points
from oddpath_client.graph import Graph, RoadClass
from oddpath_client.places import main_roads
from oddpath_client.places.main_roads import MainRoads, Mask
from oddpath_client.places.saved import Measure, find_again
from oddpath_client.places.trips import closed_edges, with_streets
from oddpath_client.places.words import as_text, each_street
from oddpath_client.questions.asking.answer import Answer
from oddpath_client.questions.asking.fields import Area, Keys, Streets
from oddpath_client.questions.asking.inquiry import Inquiry
from oddpath_client.questions.asking.question import ClosingQuestion
from oddpath_client.questions.asking.services import ServiceMeter, ServicesQuestion
from oddpath_client.reports.filters.report import FiltersReport
from oddpath_client.reports.filters.setting import Setting

if TYPE_CHECKING:
    from oddpath_client.remote import RemoteGraph

MainClass = Literal["motorway", "trunk", "primary", "secondary", "tertiary", "unclassified"]

# Each click on the map asks again with the same main roads. A few choices of them are kept.
_MOST_KEPT = 8


@dataclass(frozen=True, kw_only=True)
class BlockQuestion(ServicesQuestion, ClosingQuestion):
    """A question about the blocks of minor streets between the main roads."""

    near: Streets = ()
    """Places or streets whose blocks are meant. By default, all blocks are."""
    radius: float | None = None
    """Takes each block that comes within so many metres of a place in `near`."""
    area: Area | None = None
    """Takes each block with a street in these polygons."""
    main_class: MainClass = "tertiary"
    """The lowest class of main road."""
    promote: Streets = ()
    """Further streets that are main roads."""
    promote_edges: Keys = ()
    demote: Streets = ()
    """Streets that are not main roads, whatever their class."""
    demote_edges: Keys = ()
    sides: str | None = None
    """The column with each main road's side. By default, sides follow names and road numbers."""
    two_way_cost: float | None = None
    """The cost of making a street two-way; 1 by default."""

    def check_fields(self) -> None:
        if self.radius is not None and not self.near:
            raise InvalidInputError("`radius` needs `near`, for its centre", "radius")
        for name in ("radius", "two_way_cost"):
            if getattr(self, name) == math.inf:
                raise InvalidInputError(f"`{name}` is inf, but must be finite", name)

    def setting(self, inquiry: Inquiry, existing: str) -> Setting:
        """Look the main roads and the blocks up. The graph for planning is used from now on.

        `existing` is the field with the streets that are closed already.
        """
        inquiry.listener.stage("Finding the main roads")
        inquiry.use(with_streets(inquiry.as_read.for_planning()))
        streets, closed = inquiry.places.streets, self.closed(inquiry, existing)
        roads = self._main_roads(inquiry, closed)
        is_minor = ~roads.is_main & streets.is_legal & ~np.isin(streets.ids, streets.ids[closed])
        if not is_minor.any():
            raise InvalidInputError("every street is a main road: see `main_class` and `demote`")
        within, outlines = list[Ids](), list[Any]()
        for place in self.near:
            with inquiry.looking_up("near"):
                edges, outline = self._near(inquiry, as_text(place), is_minor)
            within, outlines = [*within, edges], [*outlines, outline]
        if self.area is not None:
            with inquiry.looking_up("area"):
                edges, outline = _in_area(inquiry, self.area, is_minor)
            within, outlines = [*within, edges], [*outlines, outline]
        return Setting(
            inquiry.places,
            roads,
            np.unique(np.concatenate(within)).tolist() if within else None,
            [each for each in outlines if each is not None],
            closed,
        )

    def arguments(self, inquiry: Inquiry, setting: Setting, stage: str) -> dict[str, Any]:
        """Those that `RemoteGraph.filters` and `check_filters` share."""
        done = count(1)
        return {
            "main_roads": setting.roads.sides,
            "split_bends": self.sides is None,
            "within": setting.within,
            "two_way_cost": self.two_way_cost,
            "on_block": lambda _: inquiry.listener.stage(f"{stage}: block {next(done):,}"),
        }

    def closed(self, inquiry: Inquiry, name: str) -> list[int]:
        """An edge of each street that the closures in `name` and `name`_edges shut."""
        listed, notes = inquiry.closures(name=name), list[str]()
        edges = closed_edges(inquiry.places, listed[name], listed[f"{name}_edges"], notes, name)
        for note in notes:
            inquiry.note(note)
        return edges

    def streets(self, inquiry: Inquiry, name: str) -> list[int]:
        """All the edges that the fields `name` and `name`_edges mean, with whole named streets."""
        places, found = inquiry.places, list[int]()
        with inquiry.looking_up(name):
            for words in each_street(getattr(self, name)):
                if not isinstance(words, Measure):
                    found += places.stretch(*words, for_plan=True).edges.tolist()
                elif (edge := find_again(places, words)) is not None:
                    found.append(edge)
        with inquiry.looking_up(f"{name}_edges"):
            keyed = [places.edge_by_key(key) for key in getattr(self, f"{name}_edges")]
        return found + [edge for edge in keyed if edge is not None]

    def _main_roads(self, inquiry: Inquiry, closed: list[int]) -> MainRoads:
        graph, streets = inquiry.graph, inquiry.places.streets
        promoted, demoted = self.streets(inquiry, "promote"), self.streets(inquiry, "demote")
        if (both := np.isin(streets.ids[promoted], streets.ids[demoted])).any():
            street = streets.describe(promoted[int(both.argmax())])
            raise InvalidInputError(f"{street} is in both `promote` and `demote`")
        kept = graph.cached(_no_main_roads)
        key = self.main_class, self.sides, tuple(promoted), tuple(demoted), tuple(closed)
        if (roads := kept.get(key)) is None:
            with inquiry.looking_up("sides"):
                values = self.sides and main_roads.column_values(inquiry.as_read, self.sides)
            lowest = RoadClass[self.main_class.upper()]
            roads = main_roads.main_roads(graph, lowest, promoted, demoted, values or None, closed)
            if len(kept) >= _MOST_KEPT:
                kept.clear()
            kept[key] = roads
        return roads

    def _near(self, inquiry: Inquiry, text: str, is_minor: Mask) -> tuple[Ids, Any]:
        """The minor streets at a place, and the outline of its radius."""
        places, graph = inquiry.places, inquiry.graph
        measure, minor = places.measure, np.flatnonzero(is_minor)
        if self.radius is None and len(street := places.index.names.street(text, loosely=True)):
            ends = np.r_[graph.tails[street], graph.heads[street]]
            beside = minor[np.isin(graph.tails[minor], ends) | np.isin(graph.heads[minor], ends)]
            own = street[is_minor[street]]
            return _some(own if len(own) else beside, f"meets {text}"), None
        waypoint, name = places.waypoint(text)
        if self.radius is None and waypoint.vertex is not None:
            edges = places.streets.edges_at(waypoint.vertex)
            if is_minor[edges].any() or not measure.has_positions:
                return _some(edges[is_minor[edges]], f"meets {name}"), None
        point: Points = (
            measure.points[waypoint.vertex] if waypoint.point is None else waypoint.point
        )
        if np.isnan(point).any():
            raise InvalidInputError(f"{name} has no known position")
        if self.radius is None:
            nearest = _some(measure.nearest_edges(point, minor)[0], "has a known position")
            places.notes.append(
                f"{name} is taken as the block of {places.streets.describe(nearest[0])}"
            )
            return nearest, None
        from oddpath_client.places.areas import circle

        edges, _ = measure.edges_near(point, minor, self.radius)
        outline = circle(measure, point, self.radius) if self.radius else None
        return _some(edges, f"is within {measure.length(self.radius)} of {name}"), outline


def answer(
    inquiry: Inquiry,
    remote: "RemoteGraph",
    setting: Setting,
    services: ServiceMeter,
    scheme: FilterScheme,
    checked: bool = False,
) -> Answer:
    """The scheme with its report, and with what it does to buses and emergency vehicles."""
    inquiry.listener.stage("Measuring the harm")
    before = remote.closures(setting.closed) if setting.closed else None
    turned = [edge for edges in scheme.two_way_streets for edge in edges]
    harm = services.measure(scheme.treatments, before.treatments if before else (), turned)
    report = FiltersReport(setting._replace(existing=before), inquiry.marked(scheme), harm, checked)
    inquiry.warnings += report.warnings
    return inquiry.answer(report, scheme)


def _in_area(inquiry: Inquiry, area: Area, is_minor: Mask) -> tuple[Ids, Any]:
    """The minor streets with their middle in the area. So an outline may follow the main roads."""
    import shapely

    from oddpath_client.geo.edge_lines import midpoints
    from oddpath_client.places import areas

    measure, minor = inquiry.places.measure, np.flatnonzero(is_minor)
    middles, _ = midpoints(measure.lines.take(minor))
    outline = areas.read_area(area, measure)
    shapely.prepare(outline)
    inside = minor[shapely.intersects_xy(outline, *middles.T)]
    return _some(inside, f"lies in {areas.area_name(area)}"), outline


def _some(edges: Ids, what: str) -> Ids:
    if not len(edges):
        raise InvalidInputError(f"no minor street {what}")
    return edges


def _no_main_roads(graph: Graph) -> dict[Any, MainRoads]:
    return {}
