RIVERTON = "examples/riverton.osm"


def test_matches_are_listed_with_what_the_other_commands_take(oddpath):
    street, stretch = oddpath(f"find {RIVERTON} TOLL bridge --json").json["matches"]
    assert (street["kind"], street["name"], stretch["kind"]) == ("street", "Toll Bridge", "stretch")
    trip = f"plan {RIVERTON} --from Station --to Hospital --json"
    for via in (f"--via-edge {stretch['id']}", f"--via {stretch['position']}"):
        assert oddpath(f"{trip} {via}").json["checkpoints"] == [stretch["id"]]


def test_a_long_list_is_cut_and_says_so(oddpath):
    lines = oddpath(f"find {RIVERTON} street --limit 3").out.splitlines()
    assert len(lines) == 5 and "--limit" in lines[-1]


def test_no_match_exits_with_1_and_suggests_a_name(oddpath):
    assert "Did you mean Hospital" in oddpath(f"find {RIVERTON} hospitl", 1).out
    assert "some text" in oddpath(f"find {RIVERTON} ' '", 2).err
