"""From the server's remedies, which are in ids, to questions that are ready to ask."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from oddpath_client import wording
from oddpath_client.keywords import keyword
from oddpath_client.places.finding import Places
from oddpath_client.places.trips import Trip, protected_edges
from oddpath_client.plans import Plan, Remedy
from oddpath_client.reports import impact
from oddpath_client.reports.plans.advice import Advice, plain, size
from oddpath_client.reports.spots import Spots

# So many of those who would be cut off are named. The picture shows them all.
_MOST_NAMED = 8


class Adviser:
    """Words changes to a `PlanQuestion` that was put as `trip`."""

    def __init__(self, question: Any, trip: Trip, line_edges: Sequence[int] = ()) -> None:
        self._question, self._trip, self._line_edges = question, trip, line_edges

    def remedies(self, plan: Plan) -> list[Advice]:
        """All that an answer without a plan offers. Those that cut nobody off come first."""
        found = [self.changing(each) for each in plan.remedies]
        if (other := plan.over_budget) is not None and other.holds:
            found.insert(0, self._advice([], {}, other))
        if (other := plan.with_stranding) is not None:
            found.append(self.changing(Remedy([], [], [], other)))
        return found

    def changing(self, remedy: Remedy, first: str = "", **changes: Any) -> Advice:
        """`first` and `changes` say what else is different."""
        question, words = self._question, [first] * bool(first)
        gone = [
            each
            for each in self._trip.named_checkpoints
            if all(set(site) <= set(remedy.dropped) for site in each.sites)
        ]
        if gone:
            names = self._names([each.sites[0][0] for each in gone])
            words.append(f"drop the checkpoint{'s' * (len(gone) > 1)} on {names}")
        if len(sites := remedy.plan.gates) > 1:
            words.append(f"put {len(sites)} checkpoints on {self._names([e[0] for e in sites])}")
        elif sites:
            place = ", with ".join(self._spots(sites[0]).descriptions)
            words.append(f"put {'one' if gone else 'a checkpoint'} on {place}")
        if remedy.plan.stranded and not question.allow_stranding:
            words.append(self._stranding(remedy.plan))
            changes["allow_stranding"] = True
        changes |= self._pinning(remedy.plan, {at for each in gone for at in each.entries})
        if remedy.unprotected:
            names = self._names(remedy.unprotected)
            is_buses = question.keep_bus_routes and self._meet(remedy, self._line_edges)
            words.append(f"let {names} close" + ", with bus gates" * is_buses)
            changes |= {"keep_bus_routes": False, "bus_gates": True} if is_buses else {}
            changes |= dict(self._unprotecting(remedy))
        return self._advice(words or ["keep the same checkpoints"], changes, remedy.plan)

    def _stranding(self, plan: Plan) -> str:
        graph, streets = self._trip.graph, self._trip.places.streets
        names = impact.stranded_streets(graph, plan.impact) if plan.impact else []
        names = names or sorted({name for each in plan.stranded for name in streets.names_at(each)})
        names = names or [wording.junction_name(graph, v) for v in plan.stranded[: _MOST_NAMED + 1]]
        names[_MOST_NAMED:] = ["others"] * (len(names) > _MOST_NAMED)
        return f"cut off {wording.counted(len(plan.stranded), 'junction')} ({', '.join(names)})"

    def _names(self, edges: Sequence[int]) -> str:
        return wording.listed(list(dict.fromkeys(self._spots(edges).names)))

    def _pinning(self, plan: Plan, left_out: Any = ()) -> dict[str, Any]:
        """The checkpoints of the plan that was found, so that nothing is left to search for."""
        question, keys = self._question, len(self._question.via_edges)
        kept = [each for at, each in enumerate(question.via_edges) if at not in left_out]
        added = self._spots([edge for site in plan.gates for edge in site]).ids
        return {
            "via": tuple(each for at, each in enumerate(question.via, keys) if at not in left_out),
            "via_edges": (*kept, *added),
            "checkpoints": None,
            "margin": None,
            "top": None,
            "allow_unsafe_sites": False,
        }

    def _unprotecting(self, remedy: Remedy) -> Iterator[tuple[str, tuple[Any, ...]]]:
        """Of the streets that were protected, those that the remedy leaves open."""
        places = Places(self._trip.graph)
        for name in ("protect", "protect_edges"):
            kept = []
            for each in getattr(self._question, name):
                words, keys = ([each], []) if name == "protect" else ([], [each])
                kept += [each] * (not self._meet(remedy, protected_edges(places, words, keys, [])))
            yield name, tuple(kept)

    def _meet(self, remedy: Remedy, edges: Sequence[int]) -> bool:
        """Whether it closes one of their streets, or the other half of one that an end splits."""
        trip, streets = self._trip, self._trip.places.streets
        closed = list(remedy.unprotected)
        for end in {end for edge in closed for end in streets.ends(edge)}:
            halves = streets.one_each(streets.edges_at(end))
            closed += halves * (len(halves) == 2 and end in (*trip.sources, *trip.targets))
        return not set(streets.ids[closed].tolist()).isdisjoint(streets.ids[list(edges)].tolist())

    def _advice(self, words: list[str], changes: dict[str, Any], plan: Plan) -> Advice:
        old = self._question
        if old.max_barriers is not None and len(plan.edges) > old.max_barriers:
            words = [*words, "raise the budget"]
            changes = changes | {"max_barriers": len(plan.edges)}
        changes = {name: value for name, value in changes.items() if value != getattr(old, name)}
        said = ", and ".join(words)
        return Advice(
            f"{said[0].upper()}{said[1:]}: {size(self._trip.graph, plan)}",
            _how(old, changes),
            changes,
            replace(old, **changes),
            plan,
            [edge for site in plan.gates for edge in site],
        )

    def _spots(self, edges: Sequence[int]) -> Spots:
        return Spots(self._trip.places, self._trip.graph, edges)


def _how(question: Any, changes: dict[str, Any]) -> str:
    gone, new = [], []
    for name, value in changes.items():
        old = getattr(question, name)
        if isinstance(value, tuple):
            left_out, added = [e for e in old if e not in value], [e for e in value if e not in old]
            gone += [keyword(name, plain(left_out))] * bool(left_out)
            new += [keyword(name, plain(added))] * bool(added)
        elif value is None or value is False:
            gone.append(keyword(name))
        else:
            new.append(keyword(name, value))
    steps = [f"leave out {' '.join(gone)}"] * bool(gone) + [f"give {' '.join(new)}"] * bool(new)
    said = ", and ".join(steps)
    return said[:1].upper() + said[1:]
