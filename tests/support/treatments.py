"""What treatments promise, checked with nothing from the solver."""

from dataclasses import replace

from tests.support.plans import DESTINATION, PASSABLE


def with_houses(town, edges):
    """The town with a new vertex half way along each of these edges, shared with its way back.

    Also returns each edge's second half. Its first half keeps its id.
    """
    count = len(town.tails)
    tails, heads, weights = list(town.tails), list(town.heads), list(town.weights)
    access, houses, second = [town.kind(edge) for edge in range(count)], {}, {}
    for street, own in enumerate(edges):
        for edge in own:
            key = street, *sorted((tails[edge], heads[edge]))
            house = houses.setdefault(key, town.num_vertices + len(houses))
            second[edge] = len(tails)
            weights[edge] /= 2
            tails.append(house), heads.append(heads[edge])
            weights.append(weights[edge]), access.append(access[edge])
            heads[edge] = house

    def halves(edge):
        return [edge, second[edge]] if edge in second else [edge]

    bans = [
        (halves(first)[-1], *(half for edge in middle for half in halves(edge)), last)
        for first, *middle, last in town.bans
    ]
    columns = {"tails": tails, "heads": heads, "weights": weights, "access": access, "bans": bans}
    size = town.num_vertices + len(houses)
    return replace(town, num_vertices=size, streets=[], closure_costs=[], **columns), second


def treated(town, second, treatments):
    """A town from `with_houses`, once a crew has carried out the treatments."""
    tails, heads, weights = list(town.tails), list(town.heads), list(town.weights)
    access, freed = list(town.access), set()
    for each in treatments:
        own = [half for edge in each.edges for half in (int(edge), second[int(edge)])]
        across = {each.junction, town.heads[each.edge]}
        for edge in own:
            is_barred = {tails[edge], heads[edge]} == across
            access[edge] = PASSABLE if is_barred else max(access[edge], DESTINATION)
        for edge in [*each.two_way_edges, *map(second.get, each.two_way_edges)]:
            tails.append(heads[edge]), heads.append(tails[edge])
            weights.append(weights[edge]), access.append(access[edge])
        freed |= set(own) if each.lifts_turn_bans else set()
    bans = [ban for ban in town.bans if freed.isdisjoint(ban)]
    return replace(town, tails=tails, heads=heads, weights=weights, access=access, bans=bans)


def round_trips(town, origin):
    there, back = (each.explore(origin, lambda *_: 0) for each in (town, town.reversed))
    return {vertex for vertex, _ in there.keys() & back.keys()}


def trapped(town, origin, treatments):
    """The treatments on whose streets a house could come and go, and now can't."""
    before, second = with_houses(town, [[int(edge) for edge in each.edges] for each in treatments])
    lost = round_trips(before, origin) - round_trips(treated(before, second, treatments), origin)
    return [each for each in treatments if any(before.heads[edge] in lost for edge in each.edges)]
