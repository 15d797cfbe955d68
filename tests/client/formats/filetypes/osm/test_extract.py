"""OpenStreetMap's containers: XML, PBF and Overpass JSON."""

import random
import zlib
from contextlib import suppress

import osmium
import pytest

from oddpath_client import FormatError, read_graph
from tests.support.files import SAMPLES, edges, sample, warned
from tests.support.graphs import seeds

# A thousandth of a degree of latitude, in metres.
NORTH = 111.195


@pytest.fixture
def pbf(tmp_path):
    path = tmp_path / "streets.osm.pbf"
    with osmium.SimpleWriter(str(path)) as writer:
        for each in osmium.FileProcessor(str(SAMPLES / "streets.osm")):
            writer.add(each)
    return path


def test_pbf_gives_what_xml_does(pbf):
    for profile in ("drive", "bike", "walk"):
        packed, plain = (read_graph(p, profile=profile) for p in (pbf, SAMPLES / "streets.osm"))
        assert edges(packed) == edges(plain)
        assert packed.labels.edge_keys == plain.labels.edge_keys


def test_a_pbf_that_is_cut_short_is_refused(files, pbf):
    data = pbf.read_bytes()
    for size in range(15, len(data), 7):
        assert files.refusal(data[:size], "cut.pbf").startswith("cut.pbf")
    assert "cut short" in files.refusal(data + b"\0\0", "cut.pbf")


def test_damage_to_a_pbf_is_never_misread(files, pbf):
    original, expected = pbf.read_bytes(), edges(read_graph(pbf))
    for seed in seeds(40):
        rng, data = random.Random(seed), bytearray(original)
        data[rng.randrange(len(data))] ^= 1 << rng.randrange(8)
        with suppress(FormatError):
            assert edges(files.read(data, "damaged.pbf")) == expected, seed


def test_a_pbf_bomb_is_refused(files, pbf):
    def varint(value):
        return bytes(
            [value & 127 | 128, value >> 7 & 127 | 128, value >> 14 & 127 | 128, value >> 21]
        )

    packed = zlib.compress(bytes(1 << 22))
    block = b"\x10" + varint(1 << 22) + b"\x1a" + varint(len(packed)) + packed
    header = b"\n\x07OSMData\x18" + varint(len(block))
    bomb = pbf.read_bytes() + (len(header).to_bytes(4) + header + block) * 50
    assert "more than the limit of 200 times" in files.refusal(bomb, "bomb.pbf")


def test_profiles_choose_the_ways():
    def ways(profile):
        graph = read_graph(SAMPLES / "streets.osm", profile=profile)
        return {key[:2] for key in graph.labels.edge_keys}, graph.directed

    assert ways("drive") == ({"10", "11", "12"}, True)
    assert ways("bike") == ({"10", "11", "12", "14"}, True)
    assert ways("walk") == ({"10", "11", "12", "13"}, False)


def test_an_extract_may_lack_nodes_and_list_ways_first(files):
    way = '<nd ref="-1"/><nd ref="-2"/><nd ref="9"/><tag k="highway" v="road"/>'
    nodes = '<node id="-1" lon="10" lat="50"/><node id="-2" lon="10" lat="50.001"/>'
    graph = files.read(f'<osm><way id="1">{way}</way>{nodes}</osm>', "a.osm")
    assert edges(graph) == [(-1, -2, pytest.approx(NORTH, rel=1e-4))]
    assert warned(graph, "nodes that the file lacks")


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.osm", sample("streets.osm").replace("49.999", "99"), "line 7: <node> has a bad value"),
        ("a.osm", sample("streets.osm").replace('nd ref="7"', "nd"), "line 12: <nd> has no 'ref'"),
        ("a.osm", "<osm/>", "no way is open to --profile drive"),
        ("a.osm", "<osm><remark>runtime error: timed out</remark></osm>", "gave up"),
    ],
    ids=lambda value: value[:30],
)
def test_errors_name_the_place_and_the_cause(files, name, text, message):
    found = files.refusal(text, name)
    assert found.startswith(name) and message in found
