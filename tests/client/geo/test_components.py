import numpy as np

from oddpath_client.geo import components
from tests.support.graphs import seeds


def test_strong_components_agree_with_scipy(monkeypatch):
    for seed in seeds(200):
        rng = np.random.default_rng(seed)
        count = int(rng.integers(1, 30))
        tails, heads = rng.integers(count, size=(2, rng.integers(2 * count)))
        found = []
        for most in (1000, -1):
            monkeypatch.setattr(components, "_MOST_WITHOUT_SCIPY", most)
            parts = components.strongly_connected(count, tails, heads)
            found.append(parts[:, None] == parts)
        assert np.array_equal(*found), seed
