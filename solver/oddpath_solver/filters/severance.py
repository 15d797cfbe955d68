"""The whole scheme on the whole network: each filter's treatment, and who is parted from the rest.

The rules ask only that everyone can reach some main road. Where main roads are joined to the rest
by minor streets alone, a scheme can keep the rules and still part them from the town.
"""

from oddpath_solver.arrays import Ids
from oddpath_solver.filters.town import Town
from oddpath_solver.graph.ways_back import with_ways_back
from oddpath_solver.planning.closures.survey import survey, trip_from_the_main_part
from oddpath_solver.planning.results import Treatment


def treat_and_survey(town: Town, filters: Ids, two_way: Ids) -> tuple[tuple[Treatment, ...], Ids]:
    """The treatments, and the junctions that are parted from the rest."""
    found = survey(with_ways_back(town.graph, two_way), filters)
    if not len(found.stranded) or not len(two_way):
        return found.treatments, found.stranded
    # Whoever only the new directions would have served has lost nothing.
    trip = trip_from_the_main_part(town.graph, town.network.streets.marked(filters))
    return found.treatments, found.stranded[trip.served[found.stranded]]
