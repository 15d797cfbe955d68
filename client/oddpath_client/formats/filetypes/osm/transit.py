"""The bus and tram lines among an extract's relations."""

import numpy as np

from oddpath_client.formats.filetypes.osm.elements import LINE_MODES, Extract, is_transit_line
from oddpath_client.graph.labels import MappedLine, Shapes
from oddpath_client.graph.roads import RoadForm
from oddpath_client.roads.classes import road_form
from oddpath_client.roads.profiles import Tags, class_of


def mapped_lines(extract: Extract) -> list[MappedLine]:
    """A line has a relation for each direction and variant. Those with one number are joined."""
    ways_of: dict[tuple[str, str], dict[int, None]] = {}
    for relation in extract.relations:
        if is_transit_line(tags := relation.tags):
            name = tags.get("ref") or tags.get("name") or f"relation {relation.id}"
            ways_of.setdefault((LINE_MODES[tags["route"]], name), {}).update(
                (way, None)
                for kind, way, role in relation.members
                if kind == "way" and not role.startswith(("platform", "stop"))
            )
    row_of = extract.rows_of([way for ways in ways_of.values() for way in ways])
    lines = []
    for (mode, name), ways in ways_of.items():
        rows = [row_of[way] for way in ways if way in row_of]
        rails = [row for row in rows if _may_lie_in_street(extract.tag_sets[extract.way_tags[row]])]
        tracks = Shapes.from_lines([extract.points[extract.spots_on(row)] for row in rails])
        lines.append(MappedLine(name, mode, extract.way_ids[np.array(rows, int)], tracks))
    return lines


def _may_lie_in_street(tags: Tags) -> bool:
    is_rail = tags.get("railway") in ("tram", "light_rail") and not class_of(tags)
    return is_rail and not road_form(tags) & RoadForm.TUNNEL
