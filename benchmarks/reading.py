"""Reading a clean edge list of 3 million lines, against pandas.read_csv on the same file.

`read_csv` only parses the cells, while `read_graph` also gives each distinct name a vertex id. For
text names that is most of the work, so there pandas factorises the two columns too.
"""

import statistics
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from benchmarks.harness import duration, report, timed
from oddpath_client import Graph, read_graph

LINES = 3_000_000
ROUNDS = 5


def main() -> None:
    rng = np.random.default_rng(0)
    size = LINES // 3
    tails, heads = rng.integers(0, size, (2, LINES))
    whole, real = rng.integers(1, 1000, LINES), rng.random(LINES) * 1000
    cases = {
        "vertices 0 to n - 1": (np.arange(size), whole),
        "vertices 0 to n - 1, real weights": (np.arange(size), real),
        "ten-digit vertex names": (10**9 + rng.choice(9 * 10**9, size, replace=False), whole),
        "text names": (np.array([f"stop_{vertex}" for vertex in range(size)]), whole),
    }
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "edges.csv")
        for what, (names, weights) in cases.items():
            is_text, names = names.dtype.kind == "U", pa.array(names)
            table = {"source": names.take(tails), "target": names.take(heads), "weight": weights}
            plain = pyarrow.csv.WriteOptions(quoting_style="none", quoting_header="none")
            pyarrow.csv.write_csv(pa.table(table), path, plain)
            # In turns, so that both meet the same load on the machine.
            seconds = []
            for _ in range(ROUNDS):
                theirs, frame = timed(partial(_read_with_pandas, path, is_text))
                ours, graph = timed(partial(read_graph, path))
                seconds.append((ours, theirs))
            ours, theirs = map(statistics.median, zip(*seconds, strict=True))
            _compare(graph, frame)
            detail = f"{duration(ours)} against {duration(theirs)}"
            peer, most = ("pandas with factorize", 1) if is_text else ("pandas", 2)
            report(f"Read {LINES:,} edges, {what} / {peer}", ours / theirs, detail, at_most=most)


def _read_with_pandas(path: Path, factorise: bool) -> pd.DataFrame:
    frame = pd.read_csv(path)
    if factorise:
        pd.concat([frame["source"], frame["target"]], ignore_index=True).factorize()
    return frame


def _compare(graph: Graph, frame: pd.DataFrame) -> None:
    names = graph.labels.vertex_names
    names = np.arange(graph.num_vertices) if names is None else pd.Series(names).to_numpy()
    assert (names[graph.tails] == frame["source"].to_numpy()).all()
    assert (names[graph.heads] == frame["target"].to_numpy()).all()
    # By default pandas rounds the last digits wrongly.
    assert np.allclose(graph.weights, frame["weight"], rtol=1e-12)


if __name__ == "__main__":
    main()
