"""Places from Python as the words that look-ups take, and the option that each is for."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from numbers import Real
from typing import Any

import numpy as np

from oddpath_client.errors import InvalidInputError
from oddpath_client.places.finding import Places
from oddpath_client.places.saved import Measure

Words = str | Sequence[str] | Sequence[float]
"""A name, phrase or position; an edge's two ends; or a position as two numbers."""


def as_text(place: Any) -> str:
    """A place as the command line would have it: a pair of numbers or a point is a position."""
    place = (place.x, place.y) if hasattr(place, "x") else place
    if isinstance(place, Sequence | np.ndarray) and not isinstance(place, str):
        if len(place) == 2 and all(isinstance(each, Real) for each in place):
            return ",".join(np.format_float_positional(float(each), trim="0") for each in place)
        raise InvalidInputError(f"{place!r:.80} is no place: give a name, or a position (x, y)")
    return str(place)


def as_words(place: Any) -> tuple[str, ...]:
    if isinstance(place, tuple | list) and place and all(isinstance(each, str) for each in place):
        return tuple(place)
    return (as_text(place),)


def each_street(given: Any) -> list[tuple[str, ...] | Measure]:
    """One street or several, each in words or as it was saved."""
    several = (
        given if isinstance(given, Iterable | None) and not isinstance(given, str) else [given]
    )
    return [each if isinstance(each, Measure) else as_words(each) for each in several or ()]


@contextmanager
def naming_option(name: str, places: Places, notes: list[str]) -> Iterator[None]:
    """Name the option in its errors, and add to `notes` how its words were understood."""
    snaps, noted = len(places.snaps), len(places.notes)
    try:
        yield
    except InvalidInputError as error:
        error.args = (f"`{name}`: {error}",)
        raise
    for snap in places.snaps[snaps:]:
        is_named = snap.kind == "edge" and places.index.graph.labels.edge_names is not None
        street = places.streets.describe(snap.id) if is_named else ""
        notes.append(f"`{name}` {places.describe(snap._replace(remark=snap.remark or street))}")
    notes += [f"`{name}` {note}" for note in places.notes[noted:]]
