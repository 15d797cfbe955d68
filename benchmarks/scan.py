"""Full scans of planar graphs, against asking for each edge's diversion in turn."""

import math

from benchmarks.harness import data_folder, duration, report, running_server, timed
from oddpath_client import Client, RemoteGraph, generate, read_graph

TOP = 10


def compare(name: str, graph: RemoteGraph, ends: tuple[int, int], every: int, target: int) -> None:
    """Only one edge in `every` is asked for by itself, and the time is multiplied by that."""
    assert graph.divert(*ends, 0).method == "planar"
    asked = range(0, graph.num_edges, every)
    seconds, expected = timed(lambda: [graph.divert(*ends, edge).cost for edge in asked])
    in_turn = seconds * graph.num_edges / len(asked)
    for routes in (True, False):
        seconds, answers = timed(lambda r=routes: list(graph.scan(*ends, routes=r)))
        costs = {answer.via: answer.cost for answer in answers}
        assert len(costs) == len(answers) == graph.num_edges
        for edge, cost in zip(asked, expected, strict=True):
            assert costs[edge] == cost or math.isclose(costs[edge], cost)
        report(
            f"Edge by edge over a scan of {name}, {'with' if routes else 'without'} routes",
            in_turn / seconds,
            f"{duration(in_turn)} against {duration(seconds)} for {len(costs):,} edges",
            at_least=target,
        )
    seconds, cheapest = timed(lambda: list(graph.scan(*ends, top=TOP)))
    ranked = sorted(cost for cost in costs.values() if cost is not None)
    assert len(cheapest) >= TOP
    assert all(map(math.isclose, (answer.cost for answer in cheapest[:TOP]), ranked))
    report(f"Seconds for the {TOP} cheapest of {name}", seconds, at_most=2)


def main() -> None:
    roads = read_graph(data_folder() / "cnode_cedge/cal.cedge")
    by_latitude = roads.coordinates[:, 1].argsort().tolist()
    ends = by_latitude[len(by_latitude) // 10], by_latitude[-len(by_latitude) // 10]
    with running_server() as server, Client(server.address) as client:
        compare("cal", client.upload(roads), ends, every=1, target=3)
        delaunay = client.upload(generate.delaunay(10_000))
        compare("a Delaunay graph of 10,000 vertices", delaunay, (0, 1), every=10, target=20)


if __name__ == "__main__":
    main()
