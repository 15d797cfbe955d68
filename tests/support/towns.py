"""Small street maps that are drawn in metres, for tests of places."""

from itertools import pairwise

import numpy as np

from oddpath_client import Graph, Labels, Roads
from oddpath_client.graph import Landmarks, Shapes

UTM = "EPSG:32631"
CORNER = np.array([500_000.0, 5_000_000.0])


def at(x, y):
    """A position in the town, as the command line takes it."""
    return ",".join(map(str, CORNER + np.array([x, y])))


def town(*streets, landmarks=(), passable=()):
    """Each street is its name, "both" or "one-way", and its junctions.

    A list of points in place of a junction holds the bends on the way to the next.
    """
    vertices, rows = {}, []
    for name, way, *stops in streets:
        places = [k for k, stop in enumerate(stops) if isinstance(stop, tuple)]
        for one, other in pairwise(places):
            bends = [point for each in stops[one + 1 : other] for point in each]
            rows.append((name, way, [stops[one], *bends, stops[other]], len(rows), str(len(rows))))
    rows += [
        (name, way, line[::-1], street, f"{key}:back")
        for name, way, line, street, key in rows
        if way == "both"
    ]
    names, _, lines, street_ids, keys = zip(*rows, strict=True)
    ends = [[vertices.setdefault(line[k], len(vertices)) for k in (0, -1)] for line in lines]
    shapes = [CORNER + line for line in lines]
    places = None
    if landmarks:
        called, kinds, points = zip(*landmarks, strict=True)
        places = Landmarks(called, kinds, CORNER + points)
    labels = Labels(
        edge_keys=keys,
        edge_names=names,
        shapes=Shapes.from_lines(shapes),
        crs=UTM,
        street_ids=np.array(street_ids, np.int32),
        landmarks=places,
    )
    return Graph(
        *np.transpose(ends),
        [np.hypot(*np.diff(line, axis=0).T).sum() for line in shapes],
        coordinates=CORNER + list(vertices),
        directed=True,
        labels=labels,
        roads=Roads(access=[2 * (name in passable) for name in names] if passable else ()),
    )


def where(graph, vertex):
    return tuple((graph.coordinates[vertex] - CORNER).round(1).tolist())


def spans(graph, edges):
    """The pairs of junctions that the edges join, whichever way they run."""
    ends = ((graph.tails[edge], graph.heads[edge]) for edge in edges)
    return sorted({tuple(sorted(where(graph, end) for end in both)) for both in ends})


def ladder(**more):
    """High Street along y = 0 and Rue de l'Église along y = 200, joined by four lanes."""
    xs = (0, 200, 400, 600)
    lanes = ("Mill Lane", "Kiln Lane", "Salt and Pepper Lane", "Ørsted Lane")
    return town(
        ("High Street", "both", *((x, 0) for x in xs)),
        ("Rue de l'Église", "both", *((x, 200) for x in xs)),
        *((name, "both", (x, 0), (x, 200)) for name, x in zip(lanes, xs, strict=True)),
        **more,
    )
