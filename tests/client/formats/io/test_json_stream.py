import gzip
import json
import random

import numpy as np
import pytest

from oddpath_client import FormatError
from oddpath_client.formats.filetypes.gis.geojson_features import read_features
from oddpath_client.formats.io import json_stream
from oddpath_client.formats.io.source import Source
from tests.support.files import edges
from tests.support.graphs import seeds
from tests.support.maps import collection, plan

TEXTS = ['a"b', "\\", '\\"[', "]}{", "é\n", "\U0001f6a7", ""]


def random_value(rng, depth=3):
    kind = rng.randrange(5 if depth else 3)
    if kind < 3:
        return rng.choice([TEXTS, [-12345.678e-20, 10**20, 0], [None, True, False]][kind])
    items = [random_value(rng, depth - 1) for _ in range(rng.randrange(4))]
    return items if kind == 3 else dict(zip(rng.sample(TEXTS, 4), items, strict=False))


def test_a_chunk_may_end_anywhere(files, monkeypatch):
    for seed in seeds(60):
        rng = random.Random(seed)
        monkeypatch.setattr(json_stream, "_CHUNK", rng.choice([1, 3, 17, 90]))
        document = {name: [random_value(rng) for _ in range(rng.randrange(40))] for name in TEXTS}
        path = files.write(json.dumps(document, indent=rng.choice([None, 1])), "a.json")

        def read(stream):
            return {
                name: [v for batch in stream.batches() for v in batch] for name in stream.members()
            }

        assert json_stream.streamed(Source(path), read) == document, seed


@pytest.mark.parametrize("separator", [",", " ,\n  ", "\n"])
def test_text_that_looks_like_the_start_of_a_feature_is_not_taken_for_one(
    files, monkeypatch, separator
):
    monkeypatch.setattr(json_stream, "_CHUNK", 700)
    rng, features = random.Random(0), []
    for x in range(90):
        decoys = [{"type": "Feature", "n": n} for n in range(rng.choice([0, 0, 3]))]
        geometry = {"type": "LineString", "coordinates": [[x, 0], [x + 1, 0]]}
        properties = {"name": x, "parts": decoys, "width": rng.choice([1, 2, 3, 4, float("nan")])}
        feature = {"type": "Feature", "geometry": geometry, "properties": properties}
        features.append(
            json.dumps(feature, separators=(separator if "," in separator else ",", ":"))
        )
    text = separator.join(features)
    graph = files.read(f"[{text}]" if "," in separator else text, "a.geojson")
    assert graph.labels.edge_names == list(map(str, range(90)))


def test_the_quick_way_reads_and_refuses_what_the_ordinary_way_does(files, monkeypatch):
    def outcome(text, chunk):
        monkeypatch.setattr(json_stream, "_CHUNK", chunk)
        try:
            lines = read_features(Source(files.write(text, "a.geojson"))).geometries
        except FormatError as error:
            return str(error)
        heights = (
            np.full(len(lines.lines.points), np.nan) if lines.heights is None else lines.heights
        )
        return str([lines.lines.sizes.tolist(), lines.lines.points.tolist(), heights.tolist()])

    odd = [[1], [1, 2, 3, 4], [True, 1], [1, None], ["1", "2"], [[1, 2]], [], [1e308, -0.0], 5]
    for seed in seeds(40):
        rng = random.Random(seed)
        width = rng.choice([2, 3])
        lines = [
            [[rng.uniform(-9, 9) for _ in range(width)] for _ in range(rng.randint(1, 4))]
            for _ in range(40)
        ]
        rng.choice(lines).extend(rng.sample(odd, seed % 2))
        text = collection(*((line, {"name": "a"}) for line in lines))
        assert outcome(text, 1500) == outcome(text, 1 << 20), seed


def test_features_in_many_batches_and_an_error_far_down(files, monkeypatch):
    lines = [([[x, 0], [x + 1, 0]], {"name": f"n{x}"} if x % 3 else {}) for x in range(50)]
    text = plan(*lines).replace("}, {", "},\n{")
    whole = files.read(text, "a.geojson")
    monkeypatch.setattr(json_stream, "_CHUNK", 300)
    graph = files.read(text, "a.geojson")
    assert edges(graph) == edges(whole) == [(x, x + 1, 1) for x in range(50)]
    assert graph.labels.edge_names == [f"n{x}" if x % 3 else "" for x in range(50)]
    assert "line 41: is not valid JSON" in files.refusal(text.replace('"n40"', "n40"), "a.geojson")
    assert "feature 41: its coord" in files.refusal(text.replace("[41, 0]", "[41]", 1), "a.geojson")
    assert "line 41: is nested" in files.refusal(text.replace('"n40"', "[" * 200), "a.geojson")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_any_encoding(files, encoding):
    text = collection(([[0, 0], [1, 1]], {"name": "@"})).replace("@", "Allée")
    assert files.read(text.encode(encoding), "a.geojson").labels.edge_names == ["Allée"]


def test_pasted_text_with_a_fence_a_comment_and_odd_letters(files):
    text = collection(([[0, 0], [1, 1]], {"name ": "Alle\u0301e\u00a0Nord"}))
    graph = files.read(f"```json\n// Saved by hand\n{text}\n```", "a.geojson")
    assert graph.labels.edge_names == ["Allée Nord"]


def test_a_long_run_of_nothing_is_refused_at_once(files):
    assert "hold no GeoJSON features" in files.refusal('{"features": []}' * 999, "a.geojson")
    assert "no positions" in files.refusal('{"type": "Topology", "arcs": [[], []]}', "a.json")


def test_a_small_packed_file_cannot_hold_a_vast_value(files):
    data = gzip.compress(b'{"features": [{"geometry": [' + b"[]," * 5_000_000, 1)
    assert "one value has more than 500,000 items" in files.refusal(data, "a.geojson.gz")
