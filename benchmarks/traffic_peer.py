"""AequilibraE's assignment on one core. It runs in an environment of its own, without oddpath.

`python traffic_peer.py PROBLEM.npz GAP RESULT.npz`
"""

import sys
import time

import numpy as np
import pandas as pd
from aequilibrae.matrix import AequilibraeMatrix
from aequilibrae.routing import Network
from aequilibrae.traffic import TrafficAssignment, TrafficClass
from aequilibrae.traffic.vdf import bpr

LEAST_TIME = 1e-9
"""AequilibraE refuses a free-flow time of 0."""


def main(problem_file: str, gap: str, result_file: str) -> None:
    problem = np.load(problem_file)
    ids = np.arange(1, len(problem["tails"]) + 1)
    links = pd.DataFrame(
        {
            "link_id": ids,
            "a_node": problem["tails"] + 1,
            "b_node": problem["heads"] + 1,
            "direction": 1,
            "modes": "c",
            "time": np.maximum(problem["free_times"], LEAST_TIME),
            **{name: problem[name] for name in ("capacities", "b", "powers")},
        }
    )
    count = int(max(problem["sources"].max(), problem["targets"].max())) + 1
    cells, zones = np.zeros((count, count)), np.arange(1, count + 1)
    cells[problem["sources"], problem["targets"]] = problem["trips"]
    demand = AequilibraeMatrix(index=zones)
    demand["trips"] = cells
    options = {"block_centroid_flows": bool(len(problem["zones"]))}

    start = time.perf_counter()
    assignment = TrafficAssignment(
        network=Network(links, centroids=zones),
        classes=[TrafficClass(mode="c", cost="time", demand=demand, graph_options=options)],
        time_field="time",
        capacity_field="capacities",
        vdf=bpr,
        name_mapping={"alpha": "b", "beta": "powers"},
        algorithm="bfw",
    )
    found = assignment.execute(max_iterations=100_000, rgap=float(gap), cores=1)
    seconds = time.perf_counter() - start
    flows = found["trips_tot"].reindex(ids).fillna(0).to_numpy()
    solver = assignment.assignment
    np.savez(result_file, flows=flows, seconds=seconds, gap=solver.rgap, rounds=solver.iter)


if __name__ == "__main__":
    main(*sys.argv[1:])
