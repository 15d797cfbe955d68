"""Checks on a caller's options, so that a slip is a clear error and not one of protobuf's."""

import numbers
import operator
import reprlib
from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np

from oddpath_client.errors import InvalidInputError

Value = TypeVar("Value")


def refusal(place: str, value: object, reason: str) -> InvalidInputError:
    """`place` is an argument's name, perhaps with a position in brackets."""
    if isinstance(value, np.generic):
        value = value.item()
    # Python refuses to print an int of some thousand digits.
    huge = isinstance(value, int) and value.bit_length() > 128
    shown = "a huge number" if huge else reprlib.repr(value)
    return InvalidInputError(f"{place} is {shown}, but {reason}", place.partition("[")[0])


def whole_number(place: str, value: Any) -> int:
    if type(value) is int:  # asking an abstract class takes far longer
        return value
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise refusal(place, value, f"must be an int, not {type(value).__name__}")
    return operator.index(value)


def bounded(name: str, value: object, low: int, high: int) -> int:
    number = whole_number(name, value)
    if not low <= number <= high:
        raise refusal(name, number, f"must be from {low} to {high}")
    return number


def seed(value: object) -> int:
    return bounded("seed", value, 0, 2**32 - 1)


def seconds(name: str, value: Any) -> float | None:
    if value is None:
        return None
    real = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not (real and value >= 0):
        raise refusal(name, value, "must be a number of seconds, 0 or more")
    return float(value) if value < 1e300 else float("inf")


def share(name: str, value: Any, most: float) -> float:
    real = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not (real and 0 <= value <= most):
        raise refusal(name, value, f"must be a number from 0 to {most}")
    return float(value)


def text(name: str, value: object) -> str | None:
    if value is not None and not isinstance(value, str):
        raise refusal(name, value, f"must be a str, not {type(value).__name__}")
    return value


def flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise refusal(name, value, "must be True or False")
    return bool(value)


def choice(name: str, value: object, options: Mapping[Any, Value]) -> Value:
    if not isinstance(value, str | None) or value not in options:
        *others, last = map(repr, options)
        raise refusal(name, value, f"must be {', '.join(others)} or {last}")
    return options[value]


def callback(name: str, value: Value) -> Value:
    if value is not None and not callable(value):
        raise refusal(name, value, "must be a function")
    return value
