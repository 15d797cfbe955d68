"""OpenStreetMap's containers: XML, PBF and Overpass JSON."""

import json
import random
import zlib
from contextlib import suppress

import osmium
import pytest

from oddpath_client import FormatError, read_graph
from tests.support.files import SAMPLES, edges, sample, warned
from tests.support.graphs import seeds
from tests.support.osm_maps import Map, as_xml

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


def town(sign=1):
    ways = [
        (1, [100, 110, 120], "residential & name=Rue Basse & ref="),
        (2, [110, 111], "primary & oneway=yes"),
        (3, [111, 121, 120], "residential"),
    ]
    turn = f"from w{sign}, via n{sign * 110}, to w{sign * 2}"
    return Map(
        [(sign * way, [sign * node for node in nodes], tags) for way, nodes, tags in ways],
        [(sign * 121, "barrier=bollard"), (sign * 155, "place=village & name=Münde")],
        [(turn, "type=restriction & restriction=no_left_turn")],
    )


def content(graph):
    labels = graph.labels
    return edges(graph), labels.edge_keys, labels.edge_names, graph.roads.turn_bans, labels.counts


def converted(files, xml, name, options=""):
    """The file as libosmium writes it."""
    path = files.folder / name
    with osmium.SimpleWriter(osmium.io.File(str(path), options)) as writer:
        osmium.apply(str(files.write(xml, "original.osm")), writer)
    return path


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    "options",
    [
        "pbf",
        "pbf,pbf_dense_nodes=false",
        "pbf,pbf_compression=none",
        "pbf,pbf_compression=lz4",
        "opl",
    ],
)
def test_every_encoding_gives_the_same_graph(files, options, sign):
    expected = files.read(town(sign).xml(), "a.osm")
    assert expected.roads.turn_bans and expected.labels.counts["barriers across streets"] == 1
    written = converted(files, town(sign).xml(), f"a.{options[:3]}", options)
    for graph in (read_graph(written), files.read(town(sign).json(), "a.json")):
        assert content(graph) == content(expected) and graph.labels.landmarks.names == ["Münde"]


def test_o5m(files):
    # Ids, positions and a way's nodes are differences, doubled. 200 is the two bytes C8 01.
    nodes = b"\x10\x04\x02\x00\x00\x00" + b"\x10\x05\x02\x00\x00\xc8\x01"
    way = b"\x0e\x00\x02\x02\x02" + b"\x00highway\x00road\x00"
    data = b"\xff\xe0\x04o5m2" + nodes + b"\xff\x11" + bytes([len(way)]) + way + b"\xfe"
    assert edges(files.read(data, "a.o5m")) == [(1, 2, pytest.approx(NORTH / 100, rel=1e-4))]
    assert "O5M data is damaged" in files.refusal(data[:-5], "a.o5m")


def test_a_pbf_with_locations_on_ways_needs_no_plain_nodes(files):
    path, original = files.folder / "a.pbf", files.write(town().xml(), "a.osm")
    with osmium.SimpleWriter(osmium.io.File(str(path), "pbf,locations_on_ways=true")) as writer:
        for each in osmium.FileProcessor(str(original)).with_locations():
            if each.tags:
                writer.add(each)
    assert content(read_graph(path)) == content(read_graph(original))


def test_a_history_file_gives_the_latest_version_of_all_that_is_not_deleted(files):
    gone = {"visible": "false"}
    versions = []
    for element in town().elements():
        old = dict(element, version=1)
        if element["type"] == "node":
            old |= {"lat": 0.5, "tags": {"barrier": "wall"}}
        elif element["type"] == "way":
            old |= {"nodes": [100, 111], "tags": {"highway": "trunk"}}
        else:
            old["tags"] = {"type": "restriction", "restriction": "only_left_turn"}
        versions += [old, dict(element, version=2)]
    way = {"type": "way", "nodes": [100, 120], "tags": {"highway": "road"}, "version": 1}
    versions += [way | {"id": 8}, {"type": "way", "id": 8, "version": 2} | gone]
    versions += [way | {"id": 9}, way | {"id": 9, "version": 2, "tags": {"waterway": "drain"}}]
    versions += [versions[-5] | {"id": 2}, {"type": "relation", "id": 2, "version": 3} | gone]
    place = {"type": "node", "id": 7, "lat": 0, "lon": 0, "tags": {"place": "town", "name": "Ys"}}
    versions += [place, {"type": "node", "id": 7, "version": 2} | gone]
    expected, xml = content(files.read(town().xml(), "a.osm")), as_xml(versions)
    for path in (files.write(xml, "a.osh"), converted(files, xml, "a.osh.pbf")):
        graph = read_graph(path)
        assert content(graph) == expected and graph.labels.landmarks.names == ["Münde"]


def test_overpass_answers_with_repeats_or_with_geometry(files):
    def answer(elements):
        return files.read(json.dumps({"osm3s": {}, "elements": elements}), "export.json")

    full, expected = list(town().elements()), content(files.read(town().xml(), "a.osm"))
    bare = [{key: each[key] for key in each if key != "tags"} for each in full]
    assert content(answer(full + bare)) == content(answer(bare + full)) == expected
    tagged = [each for each in full if each["tags"]]
    ways = [each for each in tagged if each["type"] == "way"]
    for way in ways:
        points = (town().points[node] for node in way["nodes"])
        way["geometry"] = [{"lon": lon, "lat": lat} for lon, lat in points]
    assert content(answer(tagged)) == expected
    without_ids = answer([{key: way[key] for key in way if key != "nodes"} for way in ways])
    assert (without_ids.num_vertices, without_ids.num_edges) == (4, 7)
    ways[0]["geometry"][0] = None
    assert warned(answer(ways), "1 ways use nodes that the file lacks")


def test_snapping_keeps_a_car_park_attached_to_the_end_that_moves(files):
    near_miss = Map(
        [(1, [100, 110], "road"), (2, [190, 120], "road"), (3, [190, 111, 100], "track")]
    )
    near_miss.points[190] = (near_miss.points[110][0] + 1e-5, 0)
    planning = files.read(near_miss.xml(), "a.osm", snap=2).for_planning()
    assert [edge[:2] for edge in edges(planning)] == [(100, 110), (110, 120), (110, 100)]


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

    def framed(data):
        packed = zlib.compress(data)
        block = b"\x10" + varint(len(data)) + b"\x1a" + varint(len(packed)) + packed
        header = b"\n\x07OSMData\x18" + varint(len(block))
        return len(header).to_bytes(4) + header + block

    empty_ways = framed(b"\x12" + varint(400_000) + b"\x1a\x00" * 200_000)
    assert "elements for each byte" in files.refusal(pbf.read_bytes() + empty_ways, "bomb.pbf")
    bomb = pbf.read_bytes() + framed(bytes(1 << 22)) * 50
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
        ("a.osm", "<osm/>", 'no way is open to `profile="drive"`'),
        ("a.osm", "<osm><remark>runtime error: timed out</remark></osm>", "gave up"),
        (
            "a.osm",
            '<osm><way id="1"><tag k="highway" v="road"/>' + '<nd ref="1"/>' * 100_001,
            "than the limit of 100,000",
        ),
        ("a.osm", "<osm>" + "<a/>" * 300_000, "nothing in it is tagged 'highway'"),
        ("a.osm", "<osm>" + "<a/>" * 100_001, "more than 100,000 elements outside"),
        ("a.json", '{"elements": [{"type": "Way", "id": 1, "nodes": []}]}', "its type is 'Way'"),
        ("a.json", '{"elements": [], "remark": "runtime error: out of memory"}', "gave up"),
        (
            "a.json",
            '{"elements": [{"type": "node", "id": 1, "lat": 1}]}',
            "element 1: has no 'lon'",
        ),
        (
            "a.json",
            '{"elements": [{"type": "way", "id": 1, "nodes": 5}]}',
            "element 1: is not laid",
        ),
        ("a.json", '{"elements": [{"type": "way", "id": 1, "nodes": [0.5]}]}', "'0.5' is no id"),
    ],
    ids=lambda value: value[:30],
)
def test_errors_name_the_place_and_the_cause(files, name, text, message):
    found = files.refusal(text, name)
    assert found.startswith(name) and message in found
