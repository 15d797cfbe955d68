import random

import networkx as nx
import numpy as np

from oddpath_solver.planar.frame import MOST_LINKS_NEEDED, find_frame
from oddpath_solver.planar.left_right import is_planar
from oddpath_solver.planar.suspect import Suspect
from oddpath_solver.runtime.budget import Budget
from tests.support.embeddings import barely_planar_multigraph, to_networkx
from tests.support.graphs import seeds


def test_a_frame_needs_few_links_in_whatever_order_they_are_dropped():
    needs = set()
    for seed in seeds(300):
        rng = random.Random(seed)
        plain = barely_planar_multigraph(rng)
        if nx.is_planar(to_networkx(plain)):
            continue
        ends = np.array([edge[:2] for edge in plain.edges], np.int32)
        edges = np.arange(len(ends), dtype=np.int32)
        frame, links = find_frame(Suspect(plain.num_vertices, ends, edges, edges), Budget())
        kept = np.ones(len(links), bool)
        for link in rng.sample(np.flatnonzero(links).tolist(), links.sum()):
            kept[link] = False
            kept[link] = is_planar(frame.ends[kept], Budget())
        assert not nx.is_planar(nx.Graph(ends[frame.members[kept[frame.owner]]].tolist())), seed
        needs.add(np.count_nonzero(kept & links))
    assert max(needs) <= MOST_LINKS_NEEDED
