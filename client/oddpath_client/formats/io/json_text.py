"""Reading JSON, with errors that name the line."""

import json
import re
from typing import Any

import numpy as np

from oddpath_client.formats.io import limits
from oddpath_client.formats.io.source import Source

_GAP = re.compile(r"[\s\x1e]*")
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"\n'))
_STEPS = np.array([(byte in b"[{") - (byte in b"]}") for byte in range(256)], np.int8)


def json_values(source: Source) -> list[Any]:
    """The values in the file: one, unless it is a sequence with one to a line."""
    _check_nesting(source)
    text, decoder = source.utf8.decode(), json.JSONDecoder(strict=False)
    values, at = [], 0
    try:
        while (gap := _GAP.match(text, at)) and gap.end() < len(text):
            value, at = decoder.raw_decode(text, gap.end())
            values.append(value)
    except json.JSONDecodeError as error:
        advice = "; is it cut short?" if error.pos >= len(text.rstrip()) else ""
        cause = f"is not valid JSON: {error.msg.lower()} (column {error.colno}){advice}"
        raise source.error(cause, error.lineno) from None
    except ValueError:
        raise source.error("holds a number with thousands of digits") from None
    return values


def _check_nesting(source: Source) -> None:
    """Beforehand, as the decoder recurses."""
    unescaped = source.utf8.replace(b"\\\\", b"").replace(b'\\"', b"")
    structure = unescaped.translate(None, _NOT_STRUCTURE)
    marks = np.frombuffer(structure, np.uint8)
    in_string = np.logical_xor.accumulate(marks == ord('"'))
    too_deep = np.where(in_string, 0, _STEPS[marks]).cumsum(dtype=np.int32) > limits.MAX_NESTING
    if too_deep.any():
        raise source.too_deep(structure.count(b"\n", 0, int(too_deep.argmax())) + 1)
