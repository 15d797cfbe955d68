"""An extract as one vehicle meets it: its ways as lines, their rules, and the barriers on them."""

from collections import Counter
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from oddpath_client.formats.filetypes.osm.elements import LEVEL_KEYS, TURNING_PLACES, Extract
from oddpath_client.formats.filetypes.osm.landmarks import street_aliases, street_name
from oddpath_client.formats.filetypes.osm.map_edge import exits_of
from oddpath_client.formats.filetypes.osm.restrictions import TurnRestriction, restrictions_of
from oddpath_client.formats.filetypes.osm.stable_keys import (
    numbering_access,
    numbering_barrier,
    numbers_edges,
)
from oddpath_client.formats.io.source import Source, quoted
from oddpath_client.formats.options import Options
from oddpath_client.geo.crs import WGS84, Georeference
from oddpath_client.geo.geometry import distances
from oddpath_client.geo.noding.lines import Indices, Lines, Positions, level_of
from oddpath_client.keywords import keyword
from oddpath_client.roads.access import IMPASSABLE, PASSABLE, way_access
from oddpath_client.roads.barriers import is_untagged_lift_gate, node_access
from oddpath_client.roads.classes import road_class, road_form
from oddpath_client.roads.doubts import UNAPPLIED_LIMITS, doubtful_tags
from oddpath_client.roads.lanes import lanes_each_way
from oddpath_client.roads.profiles import Vehicle, class_of
from oddpath_client.roads.rules import RoadRules, is_rule_key, rules_of_tags
from oddpath_client.roads.u_turns import is_fast_road
from oddpath_client.roads.values import quantities

Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class RoadMap:
    """The ways that a vehicle fits on, or that number the edges. Most arrays are by way."""

    lines: Lines
    """The unbroken parts of the ways."""
    way_of_line: Positions
    way_ids: Positions
    tag_sets: Positions
    """Each way's place in `Extract.tag_sets`."""
    rules: RoadRules
    numbering: Flags
    """Whether `numbers_edges` holds."""
    names: NDArray[np.object_]
    aliases: NDArray[np.object_]
    columns: dict[str, Indices]
    """The road columns that follow from a way's tags."""
    lanes: NDArray[np.float64]
    """Along each way and against it. NaN where its tags don't say."""
    node_ids: Positions
    """For each spot."""
    barriers: NDArray[np.int8]
    """For each spot, the level of access past it."""
    restrictions: list[TurnRestriction]
    vehicle: Vehicle
    footways: Flags
    """Whether a way is impassable, but would be passable if the map were sealed."""
    exits: Flags
    """For each spot, whether a road runs off the map there."""
    turning_places: Flags
    """For each spot."""
    turning_cuts: Flags
    """The turning places in mid-street, where the vehicle may not turn round otherwise."""
    lift_gates: Flags
    """For each spot, whether `is_untagged_lift_gate` holds."""
    numbering_access: NDArray[np.int8]
    numbering_barriers: NDArray[np.int8]

    def as_numbered(self) -> "RoadMap":
        """The map by the rules that number the pieces of edges. Itself if they agree."""
        access, barriers = self.numbering_access, self.numbering_barriers
        same = np.array_equal(access, self.rules.access) and np.array_equal(barriers, self.barriers)
        if same and not self.turning_cuts.any():
            return self
        rules, no_cuts = self.rules._replace(access=access), np.zeros_like(self.turning_cuts)
        return replace(self, rules=rules, barriers=barriers, turning_cuts=no_cuts)

    def on_ways(self, chosen: Flags) -> Flags:
        """For each entry of the lines, whether its way is one of the chosen."""
        return chosen[self.way_of_line][self.lines.line]


def road_map_of(source: Source, extract: Extract, options: Options) -> RoadMap:
    vehicle = options.vehicle
    rules, numbering, first_access, footways = _rules_of_tag_sets(source, extract, options)
    kept = rules.legal | rules.passable | numbering | footways
    ways = np.flatnonzero((kept | (first_access.min(axis=1) < IMPASSABLE))[extract.way_tags])
    tag_sets = extract.way_tags[ways]
    rules, numbering = rules.take(tag_sets), numbering[tag_sets]
    if not rules.legal.any():
        passing = " and passes `where`" if options.where else ""
        raise source.error(
            f"has no streets: no way is open to {keyword('profile', vehicle.profile)}{passing}"
        )
    lines, way_of_line, clipped, cut_short = _lines(extract, ways)
    if not rules.legal[way_of_line[lines.line]].any():
        raise source.error("has no streets: the nodes of its ways are missing")
    if count := np.count_nonzero(clipped & rules.legal):
        source.warn(f"{count:,} ways use nodes that the file lacks, and were cut short there")
    _time_ferries(extract, ways, rules, ~clipped)

    moved_to = np.arange(len(extract.points), dtype=np.int32)
    if options.snap:
        levels = [level_of(*(tags.get(key, "") for key in LEVEL_KEYS)) for tags in extract.tag_sets]
        lines = lines._replace(levels=np.array(levels)[tag_sets][way_of_line])
        chosen = (rules.legal | numbering)[way_of_line][lines.line]
        lines = _snapped(source, lines, chosen, options.snap, moved_to)
    barriers, first_barriers = np.zeros((2, len(extract.points)), np.int8)
    turning_places, lift_gates = np.zeros((2, len(extract.points)), np.bool_)
    on_lines = lines.uses() > 0
    for node, tags in extract.node_tags.items():
        if on_lines[spot := moved_to[node]]:
            barriers[spot] = max(barriers[spot], node_access(tags, vehicle))
            first_barriers[spot] = max(first_barriers[spot], numbering_barrier(tags, vehicle))
            turning_places[spot] |= tags.get("highway") in TURNING_PLACES
            lift_gates[spot] |= is_untagged_lift_gate(tags, vehicle)
    columns = _columns(extract, tag_sets)
    levels = rules.access.min(axis=1)[way_of_line]
    classes = columns["road_classes"][way_of_line]
    no_u_turns = is_fast_road(classes, columns["road_forms"][way_of_line]) | vehicle.is_large
    midway = no_u_turns[lines.line] & ~np.logical_or(*lines.ends())
    turning_cuts = np.zeros_like(turning_places)
    turning_cuts[lines.spot[midway]] = vehicle.has_motor
    turning_cuts &= turning_places
    return RoadMap(
        lines,
        way_of_line,
        extract.way_ids[ways],
        tag_sets,
        rules,
        numbering,
        _names(source, extract, options.names)[tag_sets],
        np.array([street_aliases(tags) for tags in extract.tag_sets], np.object_)[tag_sets],
        columns,
        _lanes(extract, tag_sets, rules),
        extract.node_ids,
        barriers,
        restrictions_of(extract, vehicle, moved_to),
        vehicle,
        footways[tag_sets],
        exits_of(extract, lines, levels, classes, moved_to[cut_short]),
        turning_places,
        turning_cuts,
        lift_gates,
        first_access[tag_sets],
        first_barriers,
    )


def _names(source: Source, extract: Extract, key: str | None) -> NDArray[np.object_]:
    names = [tags.get(key, "") if key else street_name(tags) for tags in extract.tag_sets]
    if key and not any(names):
        raise source.error(f"no way has a tag {key!r}")
    return np.array(names, np.object_)


def _columns(extract: Extract, tag_sets: Positions) -> dict[str, Indices]:
    classes = [road_class(class_of(tags)) for tags in extract.tag_sets]
    forms = [road_form(tags) for tags in extract.tag_sets]
    return {
        "road_classes": np.array(classes, np.int32)[tag_sets],
        "road_forms": np.array(forms, np.int32)[tag_sets],
    }


def _lanes(extract: Extract, tag_sets: Positions, rules: RoadRules) -> NDArray[np.float64]:
    lanes = np.array([lanes_each_way(tags) for tags in extract.tag_sets])[tag_sets]
    two_way = (rules.access < PASSABLE).all(axis=1, keepdims=True)
    return np.where(two_way, lanes[:, 1:], lanes[:, :1])


def _rules_of_tag_sets(
    source: Source, extract: Extract, options: Options
) -> tuple[RoadRules, Flags, NDArray[np.int8], Flags]:
    """Most tag sets differ only in their names, so the rules are worked out once for all those.

    With them come `numbering`, `numbering_access` and `footways`, as in `RoadMap`.
    """
    tag_sets, vehicle = extract.tag_sets, options.vehicle
    keys = {*filter(is_rule_key, {key for tags in tag_sets for key in tags}), *UNAPPLIED_LIMITS}
    distinct: dict[tuple[tuple[str, str], ...], int] = {}
    signs = (tuple([tag for tag in tags.items() if tag[0] in keys]) for tags in tag_sets)
    codes = np.array([distinct.setdefault(each, len(distinct)) for each in signs])
    listed = [dict(each) for each in distinct]
    tidied = [{key: value.strip().lower() for key, value in tags.items()} for tags in listed]
    rules = rules_of_tags(tidied, vehicle)
    doubts = [list(doubtful_tags(*each, vehicle)) for each in zip(tidied, rules.legal, strict=True)]
    rules = rules.take(codes)
    heeded = np.ones(len(tag_sets), np.bool_)
    for condition in options.where:
        cells = [tags.get(condition.column, "") for tags in tag_sets]
        heeded &= [*map(condition.holds, cells)]
        for remark in condition.doubts(compress(cells, rules.classes != "")):
            source.warn(remark)
    first_access = np.array([numbering_access(tags, vehicle) for tags in tidied], np.int8)[codes]
    rules.access[~heeded] = first_access[~heeded] = IMPASSABLE
    sealing = vehicle._replace(seal=True)
    sealed = np.array([min(way_access(tags, sealing)) for tags in tidied])[codes]
    footways = heeded & (sealed == PASSABLE) & ~rules.passable
    uses = np.bincount(codes[extract.way_tags[heeded[extract.way_tags]]], minlength=len(listed))
    _warn_of_doubts(source, doubts, uses.tolist())
    numbering = np.array([numbers_edges(tags, vehicle.profile) for tags in listed])[codes]
    return rules, numbering, first_access, footways


def _warn_of_doubts(source: Source, doubts: list[list[str]], uses: list[int]) -> None:
    counts: Counter[str] = Counter()
    for tags, count in zip(doubts, uses, strict=True):
        counts.update(dict.fromkeys(tags, count))
    if counts := +counts:
        listed = ", ".join(f"{quoted(tag)} ({count:,})" for tag, count in counts.most_common(5))
        source.warn(
            f"some tags of its ways were not understood: {listed}{', ...' * (len(counts) > 5)}. "
            "A way with such a 'highway' was left out, and any other such tag was ignored; "
            '`where="KEY!=VALUE"` leaves those ways out'
        )


def _lines(extract: Extract, ways: Positions) -> tuple[Lines, Positions, Flags, Indices]:
    """The lines of `ways`, and the way of each line.

    Then which ways have nodes that the file lacks, and the spots next to such nodes.
    """
    chosen, sizes = np.zeros(len(extract.way_ids), np.bool_), np.diff(extract.first_spot)
    chosen[ways] = True
    spots = extract.spots[np.repeat(chosen, sizes)]
    way = np.repeat(np.arange(len(ways), dtype=np.int32), sizes[ways])
    placed = ~np.isnan(extract.points[:, 0])[spots]
    starts = placed.copy()
    starts[1:] &= (way[1:] != way[:-1]) | ~placed[:-1]
    line = np.cumsum(starts, dtype=np.int32) - 1
    lines = Lines(line[placed], spots[placed], extract.points, np.zeros(0, np.int64))
    clipped = np.bincount(way[~placed], minlength=len(ways)) > 0
    gaps = np.flatnonzero((placed[1:] != placed[:-1]) & (way[1:] == way[:-1]))
    cut_short = spots[gaps + placed[gaps + 1]]
    return lines.without_repeats(), way[starts].astype(np.int64), clipped, cut_short


def _time_ferries(extract: Extract, ways: Positions, rules: RoadRules, whole: Flags) -> None:
    """Give each ferry that states its `duration` the speed that this implies."""
    is_ferry = np.array([class_of(tags) == "ferry" for tags in extract.tag_sets])
    for row in np.flatnonzero(is_ferry[extract.way_tags[ways]] & whole).tolist():
        way = ways[row]
        seconds = quantities.seconds(extract.tag_sets[extract.way_tags[way]].get("duration", ""))
        points = extract.points[extract.spots_on(way)]
        if seconds and (metres := distances(points[:-1], points[1:], True).sum()):
            rules.speeds[row], rules.default_speed[row] = 3.6 * metres / seconds, False


def _snapped(source: Source, lines: Lines, chosen: Flags, reach: float, moved_to: Indices) -> Lines:
    """Snap the `chosen` entries' lines to each other, and note in `moved_to` which spots merge."""
    # Shapely takes longer to import than a town takes to read.
    import shapely

    from oddpath_client.geo.noding.snapping import snapped

    own = lines._replace(line=lines.line[chosen], spot=lines.spot[chosen])
    joined, remark = snapped(own, Georeference(WGS84, True), reach)
    source.warn(remark)
    lost, shared = np.setdiff1d(own.spot, joined.spot), np.flatnonzero(joined.uses() > 1)
    if len(lost) and len(shared):
        tree = shapely.STRtree(shapely.points(joined.points[shared]))
        moved_to[lost] = shared[tree.nearest(shapely.points(lines.points[lost]))]
    line = np.r_[joined.line, lines.line[~chosen]]
    order = np.argsort(line, kind="stable")
    spot = np.r_[joined.spot, moved_to[lines.spot[~chosen]]]
    points = joined.points[: len(lines.points)]
    return Lines(line[order], spot[order], points, lines.levels).without_repeats()
