import math
import random

import pytest

from oddpath_solver.errors import InvalidInput
from oddpath_solver.results import Status
from tests.solver.filters.towns import checked
from tests.support import filters as rules
from tests.support.filters import SmallTown, Street
from tests.support.graphs import seeds

CORNER = [Street(0, 1, length=10, side="A"), Street(1, 2, length=10, side="B")]


def test_any_measures_are_judged_as_the_definition_does():
    for seed in seeds(300):
        rng = random.Random(seed)
        town = rules.random_town(rng, rules=seed % 2)._replace(protected=frozenset())
        usable = [each for each in town.minor if town.streets[each].access != rules.PASSABLE]
        filtered = {each for each in usable if rng.random() < 0.3}
        two_way = {each for each in rules.reversible(town) if rng.random() < 0.3} - filtered
        blocks, summary = checked(town, filtered, two_way)
        assert (summary.status is Status.INFEASIBLE) == bool(rules.faults(town, filtered, two_way))
        assert (summary.cost is None) == (summary.status is Status.INFEASIBLE)

        cells, leaking, added = [], [], {}
        for block in blocks:
            for cell in range(block.cells.max() + 1):
                cells.append(sorted(town.streets_of(block.block_edges[block.cells == cell])))
                leaking += [cells[-1]] * (cell in block.leaking_cells)
            added |= zip(block.junctions.tolist(), block.added.tolist(), strict=True)
            for run in block.rat_runs:
                assert_is_rat_run(town, run, filtered, two_way)
        assert sorted(cells) == sorted(sorted(each) for each, _ in rules.cells(town, filtered))
        assert sorted(leaking) == sorted(map(sorted, rules.leaking_cells(town, filtered)))
        before, after = rules.round_trips(town), rules.round_trips(town, filtered, two_way)
        assert added == {at: after.get(at, math.inf) - before[at] for at in before}, town


def assert_is_rat_run(town, run, filtered, two_way):
    assert not town.entrances[run.source] & town.entrances[run.target]
    here, arcs = run.source, [town.arcs[edge] for edge in run.edges]
    for arc in arcs:
        tail, head = town.ends(arc)
        assert arc[0] not in filtered and town.streets[arc[0]].access == rules.OPEN
        assert here == tail or (here == head and arc[0] in two_way)
        here = tail + head - here
    assert here == run.target
    assert run.length == sum(town.streets[street].length for street, _ in arcs)


def test_rat_runs_come_worst_first_and_follow_one_way_streets():
    road = Street(2, 5, length=50, side="B")
    lanes = [
        Street(0, 3, True, 2),
        Street(3, 2, True, 3),
        Street(3, 4, True, 4),
        Street(4, 5, True),
    ]
    (block,), _ = checked(SmallTown([*CORNER, road, *lanes]), [])
    runs = [(run.source, run.target, run.length, run.around) for run in block.rat_runs]
    assert runs == [(0, 5, 7, 70), (0, 2, 5, 20)]
    assert block.before == block.after == (2, pytest.approx(1 / 1.0001 + 256 / 257))


@pytest.mark.parametrize(
    ("filtered", "two_way", "words"),
    [
        ([0], [], r"closed_edges\[0\] is 0, which is on a main road"),
        ([], [2], "not on a one-way street"),
        ([3], [3], "on a filtered street"),
    ],
)
def test_measures_that_make_no_sense_are_refused(filtered, two_way, words):
    with pytest.raises(InvalidInput, match=words):
        checked(SmallTown([*CORNER, Street(0, 3), Street(3, 2, True)]), filtered, two_way)
