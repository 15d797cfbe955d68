"""Seeded requests for every RPC: sound ones on awkward graphs, and ones spoilt in many ways."""

import math
import random
from typing import NamedTuple

from google.protobuf.descriptor import FieldDescriptor
from google.protobuf.message_factory import GetMessageClass

from oddpath.v1 import graph_pb2, service_pb2
from tests.support.calls import SERVICE
from tests.support.graphs import random_multigraph, random_planar_multigraph

_INTEGERS = (0, 1, 2, -1, -2, 7, 127, 1999, 2001, 65_536, 2**28, 2**28 + 1, 2**31 - 1, -(2**31))
_SOUND_REALS = (0.0, -0.0, 5e-324, 1e-300, 1e-9, 1.0, 2.0**53, 1e19, 1e30, 1e150, 1e297)
_REALS = (*_SOUND_REALS, -1.0, 1e300, 1.7e308, -1.7e308, math.inf, -math.inf, math.nan)
_MEASURES = ("closed_edges", "two_way_edges")
_TEXTS = ("", "0" * 64, "A" * 64, "0" * 64 + "\n", "../absent", "\0", "é" * 64, "f" * 100_000)


class Case(NamedTuple):
    rpc: str
    messages: list[bytes]
    impatient: bool
    """Whether the caller is to give up almost at once."""


def random_case(seed, stored):
    """`stored` has the GraphInfo of some earlier uploads."""
    rng = random.Random(seed)
    method = SERVICE.methods[seed % len(SERVICE.methods)]
    request = GetMessageClass(method.input_type)()
    # A spoilt time limit could keep the search on a larger graph going for ever, and rightly so.
    searches = "time_limit" in request.DESCRIPTOR.fields_by_name
    larger = not method.client_streaming and rng.random() < (0.25 if searches else 0.08)
    _fill(rng, request, _graph(rng, larger), [] if larger else stored)
    if larger:
        if searches:
            request.time_limit = rng.choice([0, 1e-9, 0.001, 0.01])
        return Case(method.name, [request.SerializeToString()], rng.random() < 0.1)
    for _ in range(rng.choice([0, 0, 0, 1, 1, 3])):
        _spoil(rng, request)
    messages = _in_parts(rng, request) if method.client_streaming else [request.SerializeToString()]
    if rng.random() < 0.15:
        at = rng.randrange(len(messages))
        messages[at] = _garble(rng, messages[at])
    if rng.random() < 0.03:
        messages *= rng.choice([0, 2])
    return Case(method.name, messages, rng.random() < 0.02)


def _graph(rng, larger):
    draw = rng.choice([random_multigraph, random_planar_multigraph])
    plain = draw(rng, *((45, 120) if larger else rng.choice([(3, 3), (8, 14), (9, 30)])))
    n, (tails, heads, weights) = plain.num_vertices, plain.columns
    if larger and rng.random() < 0.7:  # connected, or most questions would have no answer
        tails, heads, weights = (
            [*tails, *range(n - 1)],
            [*heads, *range(1, n)],
            weights + [1] * (n - 1),
        )
    if rng.random() < 0.05:
        n, tails, heads, weights = rng.randrange(3), [], [], []
    if rng.random() < 0.3:
        extremes = rng.sample(_SOUND_REALS, rng.randint(1, 3))
        weights = rng.choices([*extremes, *weights[: rng.randrange(4)]], k=len(weights))
    graph = graph_pb2.Graph(tails=tails, heads=heads, weights=weights, num_vertices=n)
    graph.directed = rng.random() < 0.25
    if rng.random() < 0.5:
        values = rng.choice(
            [[0], [0, 1, 2], [0, 1, math.nan], _SOUND_REALS, [0, 1.7e308, -1.7e308], range(1000)]
        )
        graph.x[:], graph.y[:] = rng.choices(values, k=n), rng.choices(values, k=n)
    if n and rng.random() < 0.2:
        graph.zones[:] = rng.choices(range(n), k=rng.randint(1, 3))
    if rng.random() < 0.1:
        origin = [end for pair in zip(tails, heads, strict=True) for end in pair]
        graph.rotation[:] = sorted(range(len(origin)), key=lambda d: (origin[d], rng.random()))
    if tails and rng.random() < 0.4:
        _add_roads(rng, graph)
    return graph


def _add_roads(rng, graph):
    """Street numbers follow no plan, so streets branch, overlap and close into rings."""
    edges = range(len(graph.tails))
    if rng.random() < 0.6:
        graph.streets[:] = rng.choices(edges[: rng.choice([1, 3, len(edges)])], k=len(edges))
    if rng.random() < 0.5:
        graph.closure_costs[:] = rng.choices(rng.sample(_SOUND_REALS, 3), k=len(edges))
    if rng.random() < 0.4:
        graph.access[:] = rng.choices([0, 0, 0, 0, 1, 2], k=len(edges))
    for edge in rng.choices(edges, k=rng.choice([0, 2, 9]) if graph.directed else 0):
        if onward := [other for other in edges if graph.tails[other] == graph.heads[edge]]:
            graph.turn_ban_sizes.append(2)
            graph.turn_ban_edges.extend([edge, rng.choice(onward)])


def _fill(rng, request, graph, stored):
    """Give each field a value that fits the graph."""
    fields = request.DESCRIPTOR.fields_by_name
    if "id" in fields:
        request.id = rng.choice(stored).id if stored else "0" * 64
    if "graph" not in fields:
        return
    if isinstance(request.graph, graph_pb2.Graph):
        request.graph.CopyFrom(graph)
        return
    n, m = graph.num_vertices, len(graph.tails)
    if stored and rng.random() < 0.35:
        info = rng.choice(stored)
        request.graph.id, n, m = info.id, info.num_vertices, info.num_edges
    else:
        request.graph.inline_graph.CopyFrom(graph)
    vertices, edges, length = range(n or 1), range(m or 1), rng.choice([0, 1, 2, 5, 40])
    source, target = rng.sample(vertices, 2) if n > 3 else rng.choices(vertices, k=2)
    required = {
        "source": source,
        "target": target,
        "sources": rng.choices(vertices, k=length),
        "targets": rng.choices(vertices, k=length),
        "via": rng.choice(edges),
        "ends": {"sources": [source, *rng.choices(vertices, k=length % 2)], "targets": [target]},
        "checkpoints": rng.choices(edges, k=rng.choice([1, 1, 2, 4])),
        "main_roads": {"edges": rng.choices(edges, k=4), "sides": rng.choices(range(3), k=4)},
        "demand": {
            "sources": rng.choices(vertices, k=length),
            "targets": rng.choices(vertices, k=length),
            "trips": rng.choices(_SOUND_REALS[:8], k=length),
        },
    }
    if "roads" in fields:
        works = rng.choices(edges, k=rng.randint(1, 2))
        starts = (
            graph.tails if request.graph.HasField("inline_graph") and m else [source] * (m or 1)
        )
        required["closed_edges"] = works
        required["roads"] = [
            {"source": starts[edge], "edges": [edge], "lowest_class": rng.randrange(14)}
            for edge in works
        ]
    sites = [{"edges": rng.choices(edges, k=rng.randint(1, 2))} for _ in range(1 + length)]
    optional = {
        "start": rng.choice(vertices),
        "end": rng.choice(vertices),
        "order": rng.sample(range(n), n),
        "edges": rng.choices(edges, k=length),
        "protected_edges": rng.choices(edges, k=rng.randint(1, 4)),
        "closed_edges": rng.choices(edges, k=length),
        "two_way_edges": rng.choices(edges, k=length % 2),
        "within": rng.choices(edges, k=length),
        "two_way_cost": rng.choice(_SOUND_REALS),
        "sites": sites,
        "choices": [{"sites": sites[first::2]} for first in range(rng.randint(1, 2))],
        "links": {name: rng.choices(_SOUND_REALS[3:7], k=m) for name in ("capacities", "b")},
        "gap": rng.choice([0, 1e-4]),
        "scenarios": [{rng.choice(_MEASURES): site["edges"]} for site in sites[:3]],
        "existing": {rng.choice(_MEASURES): sites[-1]["edges"]},
        "top": rng.choice([1, 3, 2**31 - 1]),
        "margin": rng.choice([0, 0.1, 0.5]),
        "count": rng.randint(1, 4),
        "seed": rng.choice([1, 2**31, 2**32 - 1]),
        "time_limit": rng.choice([0, 1e-9, 0.01, 1e12, math.inf]),
    }
    if "via" in fields and "method" in fields:
        optional["via"] = required.pop("via")
    for name, field in fields.items():
        if field.enum_type is not None:
            optional[name] = rng.choice(field.enum_type.values[1:]).number
        elif field.type == FieldDescriptor.TYPE_BOOL:
            optional[name] = True
        if name in required or (name in optional and rng.random() < 0.4):
            request.MergeFrom(type(request)(**{name: (optional | required)[name]}))


def _spoil(rng, message):
    """Clear one field somewhere in the message, or give it an extreme value or length."""
    if not message.DESCRIPTOR.fields:
        return
    field = rng.choice(message.DESCRIPTOR.fields)
    values = {
        FieldDescriptor.TYPE_BOOL: (False, True),
        FieldDescriptor.TYPE_DOUBLE: _REALS,
        FieldDescriptor.TYPE_STRING: _TEXTS,
        FieldDescriptor.TYPE_UINT32: (0, 2**32 - 1),
    }.get(field.type, _INTEGERS)
    old = getattr(message, field.name)
    if rng.random() < 0.15:
        message.ClearField(field.name)
    elif field.message_type is not None and field.is_repeated:
        _spoil(rng, rng.choice(old) if old else old.add())
    elif field.message_type is not None:
        _spoil(rng, old)
    elif not field.is_repeated:
        setattr(message, field.name, rng.choice(values))
    elif old and rng.random() < 0.6:
        old[rng.randrange(len(old))] = rng.choice([*values, *old])
    elif old and rng.random() < 0.5:
        del old[rng.randrange(len(old))]
    else:
        old.extend([rng.choice(values)] * rng.choice([1, 2, 3000]))


def _in_parts(rng, request):
    """An upload with each column cut somewhere."""
    second = service_pb2.UploadGraphRequest()
    for field, column in request.graph.ListFields():
        if field.is_repeated:
            cut = rng.randint(0, len(column))
            getattr(second.graph, field.name).extend(column[cut:])
            del column[cut:]
    return [request.SerializeToString(), second.SerializeToString()]


def _garble(rng, data):
    at = rng.randint(0, len(data))
    return rng.choice(
        [
            data[:at],
            data[at:],
            data + data,
            data[:at] + rng.randbytes(1) + data[at + 1 :],
            data[:at] + rng.randbytes(rng.randint(1, 9)) + data[at:],
            data + b"\x0a\xff\xff\xff\xff\x07",  # a field that claims two billion bytes
            b"\x7b" * 500 + data,  # groups nested 500 deep
            rng.randbytes(rng.randint(1, 60)),
        ]
    )
