"""When a closure is in force: dates and hours as lists write them."""

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta, timezone
from typing import NamedTuple, TypeVar

from oddpath_client.errors import InvalidInputError
from oddpath_client.places.names.spelling import folded

_DAY = timedelta(days=1)
_Other = TypeVar("_Other")

# How each month starts in English, German, French, Spanish, Italian and Dutch.
_MONTHS = (
    *("jan|ene|gen", "feb|fev", "mar|maa|mrt|mrz", "apr|avr|abr", "may|mai|mag|mei"),
    *(
        "jun|juin|giu",
        "jul|juil|lug",
        "aug|aou|ago",
        "sep|set",
        "oct|okt|ott",
        "nov",
        "dec|dez|dic",
    ),
)
_WEEKDAY = re.compile(r"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|mo|di|mi|do|fr|sa|so)\b[.,]*\s*")
_OPEN = re.compile(
    r"|n/?a|none|null|tb[acd]|ongoing|open( ended)?|permanent(ly)?|indefinite(ly)?|unknown|-|\?"
    r"|all day|(until )?further notice|ufn|bis auf weiteres"
)
_CLOCK = re.compile(
    r"(?:^|(?<=\d)t|[\s,]+(?:at\s+)?)(?P<hour>\d{1,2})"
    r"(?:[:h.](?P<minute>\d\d)(?::(?P<second>\d\d)(?:\.\d+)?)?|(?=\s*(?:[ap]\.?m|h|uhr)))"
    r"\s*(?:(?P<half>[ap])\.?m\.?|h|hrs|uhr)?\s*(?P<zone>z|utc|gmt|(?<=\d\d)[-+]\d\d(?::?\d\d)?)?$"
)
_RANGE = re.compile(r"\s+(?:to|until|till|bis|au)\s+|\s*[-\u2013\u2014]\s*", re.I)

# A spreadsheet counts days from this one. Esri's services count milliseconds from 1970.
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)


class Moment(NamedTuple):
    """A day, a time of day, both or neither."""

    day: date | None = None
    clock: timedelta | None = None
    """Since midnight, so that 24:00 has a value."""
    zone: timezone | None = None

    def __str__(self) -> str:
        minutes = None if self.clock is None else int(self.clock.total_seconds() // 60)
        clock = "" if minutes is None else "{:02}:{:02}".format(*divmod(minutes, 60))
        return f"{self.day or ''} {clock}".strip()


class Period(NamedTuple):
    """The cells of one closure that say when. Any may be empty."""

    start: str = ""
    end: str = ""
    start_time: str = ""
    """On the first day."""
    end_time: str = ""
    daily_start: str = ""
    """On each of the days."""
    daily_end: str = ""


def read_at(at: str | date | time) -> Moment:
    """The moment that a question is about."""
    if str(at).strip().lower() in ("now", "today"):
        at = datetime.now().astimezone() if str(at).strip().lower() == "now" else date.today()
    try:
        readings = {read_moment(str(at), day_first) for day_first in (True, False)}
    except InvalidInputError:
        readings = {Moment()}
    readings = {each for each in readings if each != Moment()}
    if len(readings) != 1:
        cause = f"could be {' or '.join(sorted(map(str, readings)))}" if readings else "is no date"
        advice = "write it as 2027-05-31 or '2027-05-31 08:30'"
        raise InvalidInputError(f"`at` is {str(at)!r}, which {cause}: {advice}", "at")
    return readings.pop()


def read_moment(text: str, day_first: bool = True) -> Moment:
    """`day_first` decides only what the text leaves open.

    >>> print(read_moment("Sat 1st May 2027, 8pm"), read_moment("5/31/27"))
    2027-05-01 20:00 2027-05-31
    """
    rest = _WEEKDAY.sub("", " ".join(text.casefold().split()))
    rest = re.sub(r"\b(noon|midday)$", "12:00", rest)
    if _OPEN.fullmatch(rest):
        return Moment()
    try:
        if re.fullmatch(r"\d{13}", rest):
            return _moment_of(datetime.fromtimestamp(int(rest) / 1000, UTC), UTC)
        if re.fullmatch(r"[3-6]\d{4}(\.\d+)?", rest):
            found = _moment_of(_SPREADSHEET_EPOCH + timedelta(minutes=round(float(rest) * 1440)))
            return found if found.clock else Moment(found.day)
        if re.fullmatch(r"\d{4}", rest):
            rest = f"{rest[:2]}:{rest[2:]}"
        if (clock := _CLOCK.search(rest)) is None:
            return Moment(_day(rest, day_first))
        day = _day(rest[: clock.start()], day_first) if clock.start() else None
        return Moment(day, _clock(clock), _zone(clock["zone"]))
    except ValueError:
        raise InvalidInputError(
            f"{text!r} is no date or time: write it as 2027-05-31, 08:30 or both"
        ) from None


def kind_of(text: str) -> str | None:
    """Whether a cell is a "date" or only a "time". A bare number is neither, unless as 0800."""
    is_number = re.fullmatch(r"[\d.]{,7}|\d{9,}", text) and not re.fullmatch(r"0\d{3}", text)
    try:
        moment = Moment() if is_number else read_moment(text)
    except InvalidInputError:
        return None
    return "date" if moment.day else None if moment.clock is None else "time"


def ends_of(text: str) -> tuple[str, str]:
    """The two ends of "08:00-17:00" or "1 May 2027 to 3 May 2027". One moment is both."""
    for gap in _RANGE.finditer(text):
        first, last = text[: gap.start()], text[gap.end() :]
        if kind_of(first) and kind_of(last):
            return first, last
    return text, text


def day_orders(cells: Iterable[str]) -> list[bool]:
    """Whether the day comes before the month: one answer if the dates show it, or else both."""
    slashed = (re.search(r"(?<![\d/-])(\d\d?)[/-](\d\d?)[/-]\d\d", cell) for cell in cells)
    pairs = [(int(each[1]), int(each[2])) for each in slashed if each]
    shown = {first > 12 for first, second in pairs if max(first, second) > 12}
    return list(shown) if len(shown) == 1 else [True, False]


def is_in_force(period: Period, at: Moment, orders: list[bool]) -> bool:
    """At that moment or, if it is a whole day, at any time of it."""
    answers, complaint = set(), None
    for day_first in orders:
        try:
            answers.add(_is_in_force([read_moment(each, day_first) for each in period], at))
        except InvalidInputError as error:
            complaint = error
    if complaint and not answers:
        raise complaint
    if len(answers) > 1:
        dates = " to ".join(map(repr, dict.fromkeys(filter(None, period[:2]))))
        raise InvalidInputError(
            f"{dates} could have the day or the month first, which decides whether it is in force "
            f"on {at.day}: write dates as 2027-05-31"
        )
    return answers.pop()


def _is_in_force(moments: list[Moment], at: Moment) -> bool:
    start, end, start_time, end_time, daily_start, daily_end = moments
    opens, closes = _either(start_time.clock, start.clock), _either(end_time.clock, end.clock)
    daily = daily_start.clock, daily_end.clock
    if not (start.day or end.day) and daily == (None, None):
        daily, opens, closes = (opens, closes), None, None
    if at.day is None and (start.day or end.day):
        raise InvalidInputError("has dates, so `at` needs a date as well as a time")
    midnight = datetime.combine(at.day or date(2000, 1, 1), time())
    asked = midnight + (at.clock or timedelta())
    until = asked + (_DAY if at.clock is None else timedelta.resolution)

    def since_asked(day: date, clock: timedelta, zone: timezone | None) -> timedelta:
        shift = at.zone.utcoffset(None) - zone.utcoffset(None) if at.zone and zone else timedelta()
        return datetime.combine(day, time()) - asked + clock + shift

    first, last = timedelta.min, timedelta.max
    if start.day:
        first = since_asked(start.day, opens or timedelta(), start.zone)
    if end.day:
        last = since_asked(end.day, _either(closes, _DAY), end.zone)
    if last <= first and start.day == end.day:
        # Works from 22:00 to 05:00 on one date end the next morning.
        last += _DAY
    if last <= first:
        raise InvalidInputError(f"it ends on {end}, before it starts on {start}")
    spans = [(first, last)]
    if daily != (None, None):
        opens, closes = daily[0] or timedelta(), _either(daily[1], _DAY)
        closes += _DAY * (closes <= opens)
        days = (midnight - asked - _DAY, midnight - asked)
        spans = [(max(day + opens, first), day + closes) for day in days if first < day + _DAY]
        spans = [span for span in spans if span[0] < last]
    return any(begins < until - asked and ends > timedelta() for begins, ends in spans)


def _either(clock: timedelta | None, other: _Other) -> timedelta | _Other:
    """Unlike `or`, this keeps midnight."""
    return other if clock is None else clock


def _moment_of(when: datetime, zone: timezone | None = None) -> Moment:
    return Moment(when.date(), timedelta(hours=when.hour, minutes=when.minute), zone)


def _clock(found: re.Match[str]) -> timedelta:
    hour, minute, second = (int(found[part] or 0) for part in ("hour", "minute", "second"))
    if found["half"] and hour <= 12:
        hour = hour % 12 + 12 * (found["half"] == "p")
    clock = timedelta(hours=hour, minutes=minute, seconds=second)
    if minute > 59 or clock > _DAY:
        raise ValueError
    return clock


def _zone(text: str | None) -> timezone | None:
    if text is None or text.isalpha():
        return UTC if text else None
    offset = timedelta(hours=int(text[1:3]), minutes=int(text[3:].lstrip(":") or 0))
    return timezone(-offset if text[0] == "-" else offset)


def _day(text: str, day_first: bool) -> date:
    """Raises ValueError."""
    if re.fullmatch(r"(19|20)\d{6}", text):
        return date.fromisoformat(text)
    words = re.findall(r"\d+|[a-z]{3,}", folded(text))
    numbers = [word for word in words if word.isdigit()]
    if len(words) != 3 or len(numbers) < 2:
        raise ValueError
    if len(numbers) == 2:
        (name,) = set(words) - set(numbers)
        (month,) = (at for at, starts in enumerate(_MONTHS, 1) if re.match(starts, name))
        day, year = map(int, numbers[::-1] if len(numbers[0]) == 4 else numbers)
    elif len(numbers[0]) == 4:
        year, month, day = map(int, numbers)
    elif len(numbers[2]) in (2, 4):
        day, month, year = map(int, numbers)
        if "." not in text and day <= 12 and (month > 12 or not day_first):
            day, month = month, day
    else:
        raise ValueError
    return date(year + 2000 * (year < 100), month, day)
