"""Reading JSON, with errors that name the line."""

import json
import re
from typing import Any

import numpy as np

from oddpath_client import limits
from oddpath_client.formats.io.source import Source

_GAP = re.compile(r"[\s\x1e]*")
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"\n'))
_STEPS = np.array([(byte in b"[{") - (byte in b"]}") for byte in range(256)], np.int8)

# The check takes 20 bytes of memory for each bracket of a block, and a call or two for each block.
_BLOCK = 1 << 18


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
    depth, in_string, containers = 0, False, 0
    for start in range(0, len(structure), _BLOCK):
        marks = np.frombuffer(structure[start : start + _BLOCK], np.uint8)
        quoted = np.logical_xor.accumulate(marks == ord('"')) ^ in_string
        steps = np.where(quoted, 0, _STEPS[marks])
        depths = depth + steps.cumsum()
        if depths.max() > limits.MAX_NESTING:
            at = start + int(np.argmax(depths > limits.MAX_NESTING))
            raise source.too_deep(structure.count(b"\n", 0, at) + 1)
        depth, in_string = int(depths[-1]), bool(quoted[-1])
        containers += int(np.count_nonzero(steps > 0))
    size = limits.BYTES_PER_JSON_CONTAINER
    if containers > limits.FREE_ELEMENTS + len(unescaped) // size:
        raise source.error(f"has more than the limit of a list or object for each {size} bytes")
