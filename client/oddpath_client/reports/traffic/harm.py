"""What some measures do to the trips, in words, as JSON and as a table's columns."""

from collections.abc import Sequence
from typing import Any

from oddpath_client.assignments import Assignment, Harm
from oddpath_client.reports.text import Text
from oddpath_client.reports.traffic.model import Traffic, amount, pairs_json, say_pairs, trips_words

HARM_COLUMNS = ("Trips longer", "Typically by", "Delay", "No route")
"""Those of `harm_columns`, which are all to be aligned right."""


def percent(share: float, sign: str = "") -> str:
    """Only nothing is 0%, and only all is 100%.

    >>> percent(0.3456), percent(0.0123, "+"), percent(1e-6), percent(0.9999)
    ('35%', '+1.2%', '<0.1%', '>99%')
    """
    if 0 < abs(share) < 0.0005:
        return "<0.1%"
    if 0.995 <= share < 1 - 1e-12 and not sign:
        return ">99%"
    return f"{share:{sign},.{1 if abs(share) < 0.0995 else 0}%}" if share else "0%"


def harm_summary(traffic: Traffic, harm: Harm) -> str:
    """Such as "12% of trips get longer, and the total time rises by 3.1%"."""
    facts = []
    if harm.trips_cut_off:
        facts.append(f"{percent(harm.share_cut_off)} of trips lose their route")
    if harm.trips_longer:
        facts.append(f"{percent(harm.share_longer)}{'' if facts else ' of trips'} get longer")
    if harm.trips_longer or harm.trips_shorter:
        verb = "rises" if harm.delay >= 0 else "falls"
        size = percent(abs(harm.share_added)) if harm.time_before else traffic.time(harm.delay)
        facts.append(f"the total time {verb} by {size}")
    words = ", and ".join(filter(None, [", ".join(facts[:-1]), *facts[-1:]]))
    return (words or "no trip gets longer") + " (an estimate)" * traffic.trips.is_estimate


def say_harm(text: Text, traffic: Traffic, harm: Harm, basis: bool = True) -> None:
    """`basis` adds what the figures rest on."""
    is_estimate = traffic.trips.is_estimate

    def some(trips: float) -> str:
        share = percent(trips / harm.trips if harm.trips else 0)
        return share if is_estimate or not trips else f"{share} ({trips_words(trips)})"

    facts = {"Trips that get longer": some(harm.trips_longer)}
    if harm.worst_pair is not None:
        start, end = traffic.trips.ends(traffic.graph, harm.worst_pair)
        facts["  typically by"] = traffic.time(harm.typical_added)
        facts["  at worst by"] = f"{traffic.time(harm.worst_added)}, from {start} to {end}"
    if harm.trips_shorter:
        facts["Trips that get shorter"] = some(harm.trips_shorter)
    if harm.trips_cut_off:
        facts["Trips that lose their route"] = f"{some(harm.trips_cut_off)}, left out of the delay"
    share = percent(harm.share_added, "+")
    facts["Total delay"] = f"{traffic.total(harm.delay, '+')} ({share} of the time in traffic)"
    text.say()
    text.facts(facts)
    if harm.after is not None and (lost := traffic.unrouted(harm.after, harm.before)):
        text.say()
        text.say("The trips that lose their route:")
        say_pairs(text, lost)
    if basis:
        traffic.say_basis(text, harm.before)


def harm_json(traffic: Traffic, harm: Harm) -> dict[str, Any]:
    worst = None if harm.worst_pair is None else traffic.trips.ends(traffic.graph, harm.worst_pair)
    found = {
        "estimate": traffic.trips.is_estimate,
        "time_unit": "minutes" if traffic.model.in_minutes else None,
        "trips": harm.trips,
        "trips_cut_off": harm.trips_cut_off,
        "trips_longer": harm.trips_longer,
        "trips_shorter": harm.trips_shorter,
        "share_cut_off": harm.share_cut_off,
        "share_longer": harm.share_longer,
        "typical_added": harm.typical_added,
        "worst_added": harm.worst_added,
        "worst_trip": worst and list(worst),
        "time_before": harm.time_before,
        "time_after": harm.time_before + harm.delay,
        "delay": harm.delay,
        "share_added": harm.share_added,
        "relative_gap": max(harm.relative_gap, harm.before.relative_gap),
        "converged": harm.converged and harm.before.converged,
    }
    if harm.after is None:
        return found
    return found | {"cut_off": pairs_json(traffic.unrouted(harm.after, harm.before))}


def harm_columns(traffic: Traffic, harms: Sequence[Harm]) -> dict[str, Sequence[object]]:
    """A row for each, for reading."""

    def lost(harm: Harm) -> str:
        if not any(each.trips_cut_off for each in harms):
            return ""
        return (
            percent(harm.share_cut_off) if traffic.trips.is_estimate else amount(harm.trips_cut_off)
        )

    cells = (
        [percent(each.share_longer) for each in harms],
        [traffic.time(each.typical_added) if each.trips_longer else "" for each in harms],
        [f"{traffic.time(each.delay, '+')} ({percent(each.share_added, '+')})" for each in harms],
        list(map(lost, harms)),
    )
    return dict(zip(HARM_COLUMNS, cells, strict=True))


def gap_warnings(*found: Assignment | Harm) -> list[str]:
    gaps = [each.relative_gap for each in found if not each.converged]
    warning = (
        f"the search stopped at a relative gap of {max(gaps, default=0):.1e}, short of its goal, "
        "as the time ran out or the gap no longer fell; small differences may be noise"
    )
    return [warning] * bool(gaps)
