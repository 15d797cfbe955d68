"""The equilibria of the Transportation Networks collection."""

import csv

import numpy as np
import pytest

from oddpath_client import AssignQuestion, ImpactQuestion, read_graph
from tests.support.traffic import plain_gap

CHICAGO = {"toll_factor": 0.02, "distance_factor": 0.04}


def own_columns(path):
    """Read without the product: capacity, length, time, b, power and toll."""
    rows = [line.split() for line in path.read_text().splitlines() if line.strip()[:1].isdigit()]
    return np.array([row[:9] for row in rows], float)[:, [2, 3, 4, 5, 6, 8]].T


def column(path, name):
    with path.open() as file:
        return np.array([row[name] or "inf" for row in csv.DictReader(file)], float)


@pytest.mark.parametrize(
    ("name", "factors", "objective", "has_flows"),
    [
        ("SiouxFalls", {}, 4231335.287107, True),
        ("Anaheim", {}, 1286032.1711, True),
        ("ChicagoSketch", CHICAGO, 17313018.738748, True),
        ("berlin-center", {}, 20817213.1986, False),
    ],
)
def test_the_best_known_flows(name, factors, objective, has_flows, data, client, tmp_path):
    net, trips, best = (data / f"tntp/{name}_{part}.tntp" for part in ("net", "trips", "flow"))
    graph = read_graph(net)
    answer = AssignQuestion(trips=trips, gap=1e-11, **factors).ask(graph, client)
    assert answer.result.objective == pytest.approx(objective, rel=1e-10) and not answer.warnings
    answer.write(tmp_path / "flows.csv")
    flows, times = (column(tmp_path / "flows.csv", each) for each in ("flow", "time"))
    capacity, length, free, b, power, toll = own_columns(net)
    assert times == pytest.approx(free * (1 + b * (flows / capacity) ** power))
    costs = (
        times + toll * factors.get("toll_factor", 0) + length * factors.get("distance_factor", 0)
    )
    gap = plain_gap(graph, answer.report.traffic.trips.demand, flows, costs)
    assert gap == pytest.approx(answer.json()["relative_gap"], abs=1e-13) and gap < 1.1e-11
    if has_flows:
        assert flows == pytest.approx(np.loadtxt(best, skiprows=1, usecols=2), abs=0.05)


def test_a_closure_leads_to_the_equilibrium_of_the_network_without_it(data, client, tmp_path):
    net, trips = (data / f"tntp/SiouxFalls_{part}.tntp" for part in ("net", "trips"))
    graph = read_graph(net)
    answer = ImpactQuestion(close=[("10", "15")], trips=trips, gap=1e-11).ask(graph, client)
    answer.write(tmp_path / "flows.csv")
    before, after = (column(tmp_path / "flows.csv", f"flow_{when}") for when in ("before", "after"))
    capacity, _, free, b, power, _ = own_columns(net)
    then, now = (free * (1 + b * (flows / capacity) ** power) for flows in (before, after))
    closed = [graph.edge((10, 15)), graph.edge((15, 10))]
    assert not after[closed].any() and before[closed].all()
    now[closed] = 1e9
    assert plain_gap(graph, answer.report.traffic.trips.demand, after, now) < 1.1e-11
    assert answer.json()["harm"]["delay"] == pytest.approx(after @ now - before @ then)
