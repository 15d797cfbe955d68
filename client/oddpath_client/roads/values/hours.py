"""Whether the times in a condition, in the syntax of `opening_hours`, leave no time out."""

import re

_DAYS = ("mo", "tu", "we", "th", "fr", "sa", "su")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_LAST_DAYS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
_DAY = 24 * 60
_WEEK = 7 * _DAY

_CLOCK = r"(\d\d?)(?:[:.]?(\d\d))?(?::00)?"
_TIMES = re.compile(rf"{_CLOCK}-{_CLOCK}")
_WEEKDAYS = re.compile(rf"({'|'.join(_DAYS)})[a-z]*(?:-({'|'.join(_DAYS)})[a-z]*)?")
_YEAR = re.compile(rf"({'|'.join(_MONTHS)}) ?(\d\d?)?-({'|'.join(_MONTHS)}) ?(\d\d?)?\b")


def is_always(text: str) -> bool:
    """True only if every word is understood, and together they cover each minute of the year.

    >>> is_always("Mo-Fr 00:00-24:00; Sa,Su"), is_always("06:00-22:00,22:00-06:00")
    (True, True)
    >>> is_always("Mo-Sa"), is_always("24/7; PH off")
    (False, False)
    """
    text = re.sub(r"\s*[-\u2013]\s*", "-", text.lower()).replace("sunrise", "6:00")
    text = _YEAR.sub(_without_whole_year, text.replace("sunset", "18:00"))
    minutes = 0
    for rule in filter(str.strip, text.split(";")):
        if (own := _minutes(re.findall(r"[^\s,]+", rule))) is None:
            return False
        minutes |= own
    return (minutes | minutes >> _WEEK) % (1 << _WEEK) == (1 << _WEEK) - 1


def _without_whole_year(found: re.Match[str]) -> str:
    first, last = _MONTHS.index(found[1]), _MONTHS.index(found[3])
    whole_months = int(found[2] or 1) == 1 and int(found[4] or 31) >= _LAST_DAYS[last]
    return "24/7" if whole_months and (last + 1) % 12 == first else found[0]


def _minutes(words: list[str]) -> int | None:
    """A bit for each minute from Monday's start that lists of days, each with its times, cover."""
    groups: list[tuple[list[int], list[int]]] = [([], [])]
    for word in words:
        if found := _WEEKDAYS.fullmatch(word):
            if groups[-1][1]:
                groups.append(([], []))
            first, last = _DAYS.index(found[1]), _DAYS.index(found[2] or found[1])
            groups[-1][0].extend((first + step) % 7 for step in range((last - first) % 7 + 1))
        elif found := _TIMES.fullmatch(word):
            start, stop = (60 * int(found[at]) + int(found[at + 1] or 0) for at in (1, 3))
            length = (stop + (stop == _DAY - 1) - start) % _DAY or _DAY
            groups[-1][1].append(((1 << length) - 1) << start % _DAY)
        elif word in ("ph", "sh"):
            # Holidays fall on no fixed day, so their times count for no weekday.
            if groups[-1][1]:
                groups.append(([], []))
            groups[-1][0].append(-1)
        elif word not in ("24/7", "24h", "always"):
            return None
    minutes = 0
    for days, times in groups:
        for day in days or range(7):
            for span in (times or [(1 << _DAY) - 1]) if day >= 0 else ():
                minutes |= span << day * _DAY
    return minutes if words else None
