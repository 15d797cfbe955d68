"""Small OpenStreetMap extracts, and a router over their nodes that shares nothing with a reader."""

import heapq
import json
import math
from collections import defaultdict
from itertools import pairwise
from xml.sax.saxutils import quoteattr

DEGREES = 100 / 111_195.08
"""In one step of a map's grid, which lies at the equator: 100 m."""


def tags_of(text):
    """'residential & oneway=yes' as tags."""
    pairs = (part.strip().split("=", 1) for part in text.split("&") if part)
    return dict(pair if len(pair) == 2 else ("highway", *pair) for pair in pairs)


class Map:
    """Node 1XY lies X steps east and Y steps north, unless `points` says otherwise."""

    def __init__(self, ways=(), nodes=(), relations=(), points=None):
        """Ways are `(id, nodes, tags)`, nodes `(id, tags)` and relations `(members, tags)`.

        Members are written as "from w1, via n111, to w2".
        """
        self.ways = {way: (list(refs), tags_of(tags)) for way, refs, tags in ways}
        self.node_tags = {node: tags_of(tags) for node, tags in nodes}
        self.relations = [(_members(members), tags_of(tags)) for members, tags in relations]
        used = sorted({*self.node_tags, *(n for refs, _ in self.ways.values() for n in refs)})
        self.points = points or {
            node: tuple(round(DEGREES * at, 7) for at in divmod(abs(node) % 100, 10))
            for node in used
        }

    def elements(self):
        """As Overpass gives them."""
        for node, (lon, lat) in self.points.items():
            tags = self.node_tags.get(node, {})
            yield {"type": "node", "id": node, "lat": lat, "lon": lon, "tags": tags}
        for way, (nodes, tags) in self.ways.items():
            yield {"type": "way", "id": way, "nodes": nodes, "tags": tags}
        for number, (members, tags) in enumerate(self.relations, 1):
            yield {"type": "relation", "id": number, "members": members, "tags": tags}

    def json(self):
        return json.dumps({"version": 0.6, "elements": list(self.elements())})

    def xml(self):
        return as_xml(self.elements())

    def metres(self, one, other):
        (x1, y1), (x2, y2) = self.points[one], self.points[other]
        east = (x2 - x1) * math.cos(math.radians(y1 + y2) / 2)
        return 100 * math.hypot(east, y2 - y1) / DEGREES


def _members(text):
    words = [member.split() for member in text.split(",")]
    kinds = {"n": "node", "w": "way"}
    return [{"type": kinds[ref[0]], "ref": int(ref[1:]), "role": role} for role, ref in words]


def as_xml(elements):
    def opening(name, fields):
        plain = {
            key: value for key, value in fields.items() if isinstance(value, str | int | float)
        }
        return f"<{name} " + " ".join(f"{k}={quoteattr(str(v))}" for k, v in plain.items())

    lines = ['<osm version="0.6">']
    for element in elements:
        fields = dict(element)
        kind = fields.pop("type")
        lines.append(opening(kind, fields) + ">")
        lines += [f'<nd ref="{node}"/>' for node in fields.get("nodes", ())]
        lines += [opening("member", member) + "/>" for member in fields.get("members", ())]
        lines += [
            opening("tag", {"k": k, "v": v}) + "/>" for k, v in fields.get("tags", {}).items()
        ]
        lines.append(f"</{kind}>")
    return "\n".join([*lines, "</osm>"])


def steps_of(town, ways):
    """For each node, the steps `(way, node, next node)` that one-way signs allow on `ways`."""
    steps = defaultdict(list)
    for way in ways:
        nodes, tags = town.ways[way]
        oneway = tags.get("oneway", "yes" if tags.get("junction") == "roundabout" else "no")
        for one, other in pairwise(nodes):
            if oneway != "-1":
                steps[one].append((way, one, other))
            if oneway not in ("yes", "true", "1"):
                steps[other].append((way, other, one))
    return steps


def random_restrictions(town, steps, rng, count):
    """Add relations to `town`, and return each as `(only, steps)`.

    The steps are the last of the `from` way, all those of the `via` ways, and the first of `to`.
    """

    def is_end(step, at):
        nodes = town.ways[step[0]][0]
        return step[at] in (nodes[0], nodes[-1]) and len(set(nodes)) == len(nodes)

    arrivals = [step for each in steps.values() for step in each if is_end(step, 2)]
    restrictions = []
    for _ in range(count if arrivals else 0):
        route, ways = [rng.choice(arrivals)], []
        for left in reversed(range(rng.choice([1, 1, 2, 3]))):
            if not (onward := [step for step in steps[route[-1][2]] if is_end(step, 1)]):
                break
            route.append(rng.choice(onward))
            ways.append(route[-1][0])
            while left and not is_end(route[-1], 2):
                way, before, node = route[-1]
                route += [step for step in steps[node] if step[0] == way and step[2] != before]
        else:
            chain = [route[0][0], *ways]
            touching = [
                len({*town.ways[one][0]} & {*town.ways[other][0]})
                for at, one in enumerate(chain)
                for other in chain[at + 1 :]
            ]
            # Ways that meet more than they must could be followed in another order.
            if len(ways) == 1 or sum(touching) == len(ways):
                via = [f"via w{way}" for way in ways[:-1]] or [f"via n{route[0][2]}"]
                rng.shuffle(via)
                only = rng.random() < 0.3
                members = _members(",".join([f"from w{chain[0]}", *via, f"to w{chain[-1]}"]))
                value = "only_straight_on" if only else "no_left_turn"
                town.relations.append((members, {"type": "restriction", "restriction": value}))
                restrictions.append((only, route))
    return restrictions


def legal_distances(town, steps, restrictions, stops, turning_places, source):
    """The metres from `source` to each node that a route reaches.

    No route passes one of the nodes `stops`, and it turns round only at `turning_places`.
    """
    begun_by = defaultdict(list)
    for number, (_, route) in enumerate(restrictions):
        begun_by[route[0]].append((number, 1))
    distances, settled, queue = {}, set(), [(0.0, (0, 0, source), ())]
    while queue:
        distance, last, begun = heapq.heappop(queue)
        if (last, begun) in settled:
            continue
        settled.add((last, begun))
        distances.setdefault(last[2], distance)
        for step in steps[last[2]]:
            turns_round = step == (last[0], last[2], last[1])
            if last[2] not in (turning_places if turns_round else {last[2]} - stops):
                continue
            following = list(begun_by[step])
            for number, done in begun:
                only, route = restrictions[number]
                follows, finishes = step == route[done], done + 1 == len(route)
                if not follows if only else follows and finishes:
                    break
                if follows and not finishes:
                    following.append((number, done + 1))
            else:
                further = distance + town.metres(*step[1:])
                heapq.heappush(queue, (further, step, tuple(sorted(following))))
    return distances
