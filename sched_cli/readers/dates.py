"""Dates and lengths of time as people and spreadsheets write them. What has two meanings is refused, never guessed."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from functools import cache, lru_cache
from typing import TYPE_CHECKING

from sched_cli.model.clock import SECONDS_IN
from sched_cli.model.numbers import Number, divide, simplify
from sched_cli.model.typed_numbers import typed_number

if TYPE_CHECKING:
    from dateutil.parser import parser

DATE_ORDERS = ("dmy", "mdy")
UNIT_SECONDS: dict[str, Number] = {**SECONDS_IN, "weeks": 7 * SECONDS_IN["days"], "milliseconds": divide(1, 1000)}
_UNIT_WORDS = {
    "seconds": "s sec secs second seconds",
    "minutes": "min mins minute minutes",
    "hours": "h hr hrs hour hours std",
    "days": "d day days",
    "weeks": "wk wks week weeks",
    "milliseconds": "ms millisecond milliseconds",
}
UNITS = {word: unit for unit, words in _UNIT_WORDS.items() for word in words.split()}

_LONGEST = 80  # a longer text is no date
# Beside English: German, French, Spanish, Italian and Dutch, without accents.
_OTHER_MONTHS = (
    "januar janv janvier ene enero gen gennaio januari",
    "februar fevr fevrier febrero febbraio februari",
    "mrz marz mars marzo mrt maart",
    "avr avril abr abril aprile",
    "mai mayo mag maggio mei",
    "juni juin junio giu giugno",
    "juli juil juillet julio lug luglio",
    "aout ago agosto augustus",
    "septembre septiembre set settembre",
    "okt oktober octobre octubre ott ottobre",
    "novembre noviembre",
    "dez dezember decembre dic diciembre dicembre",
)
_WEEKDAY = r"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|mo|di|mi|do|fr|sa|so)\b[.,]*\s*"
_IN_DIGITS = re.compile(r"(?<![\d:])(\d{1,4}) ?([-/.]) ?(\d\d?) ?\2 ?(\d{1,4})(?![\d:])\.?")
_IN_WORDS = re.compile(r"\d(?:st|nd|rd|th)?[-./ ]*(?:of |de )?([a-z]{3,})|\b([a-z]{3,})[-./ ]*\d")
# Times go by the wall clock, so a zone is dropped. After minutes alone, -14:00 would rather be the end of a span.
_ZONE = r"(?: ?(?:z|utc|gmt|[a-z]{1,2}[sde]t|uhr|h))?(?: ?\+\d\d?:?(?:\d\d)?|(?<=:\d\d:\d\d) ?-\d\d:?\d\d)?"
_TIME = re.compile(
    r"(?:(?<=\d)t|[ ,]+(?:at |um |- )?)(?P<hour>\d\d?)(?=[:.h]\d\d| ?[ap]\.? ?m)"
    rf"(?:[:.h](?P<rest>\d\d(?::\d\d(?:\.\d+)?)?))? ?(?P<half>[ap](?=\.? ?m))?(?:\.? ?m\.?)?{_ZONE}$"
)
_HOURS_AND_MINUTES = re.compile(r"(?:(\d{1,9}) days?,? )?(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: ?h(?:rs?)?)?")
_AMOUNT = re.compile(r"(\d+(?:[.,/]\d+)*|\.\d+) ?([a-z]*)\.?(?:,? (?:and )?)?")
_EXAMPLE = "write it as in 2026-03-02 or 2026-03-02 14:00"


def is_date(text: str) -> bool:
    """Whether the text is meant as a calendar date, be it a possible one or not."""
    if len(text) > _LONGEST:
        return False
    plain = _plain(text)
    words = (word for found in _IN_WORDS.findall(plain) for word in found if word)
    return bool(_IN_DIGITS.search(plain)) or any(word not in UNITS and _parser().info.month(word) for word in words)


def order_of(texts: Iterable[str]) -> str | None:
    """'dmy' or 'mdy', if some of a column's dates, such as 13/03/2026, can only be read so.

    Raises ValueError if others can only be read the other way.
    """
    witnesses: dict[str, str] = {}
    for text in texts:
        if (found := _IN_DIGITS.search(_plain(text))) and found[2] != "." and len(found[1]) < 3:
            first, second = int(found[1]), int(found[3])
            if min(first, second) <= 12 < max(first, second) <= 31 and (found[2] == "/" or len(found[4]) == 4):
                witnesses.setdefault("dmy" if first > 12 else "mdy", text)
    if len(witnesses) > 1:
        cause = f"'{witnesses['dmy']}' has the day first, but '{witnesses['mdy']}' the month"
        raise ValueError(f"{cause}; write all dates alike, best as in 2026-03-02")
    return next(iter(witnesses), None)


@lru_cache(maxsize=4096)
def read_date(text: str, order: str | None = None, is_end: bool = False) -> datetime:
    """A date without a clock time is the start of its day or, with `is_end`, the end.

    `order` settles 03/04/2026. Raises ValueError, with the cure.
    """
    plain = re.sub(_WEEKDAY, "", _plain(text[: _LONGEST + 1]))
    clock = _TIME.search(plain)
    day = datetime.combine(_day(plain[: clock.start()] if clock else plain, order, text[:_LONGEST]), time())
    try:
        return day + (_time_of_day(clock) if clock else timedelta(days=is_end))
    except (ValueError, OverflowError):
        raise ValueError(f"'{text}' has a time that does not exist; {_EXAMPLE}") from None


def has_clock_time(text: str) -> bool:
    return bool(_TIME.search(_plain(text)))


@lru_cache(maxsize=4096)
def read_length(text: str) -> Number | None:
    """The seconds in 1:30, 90 min, 1h30 or PT90M; None for any other text. Raises ValueError for 1,200 min."""
    if len(text) > _LONGEST or re.search("[²³¹¼-¾⅐-⅞]", text):
        return None
    plain = _plain(text)
    if found := _HOURS_AND_MINUTES.fullmatch(plain):
        days, hours, minutes, seconds = (typed_number(part or 0) for part in found.groups())
        return simplify(((days * 24 + hours) * 60 + minutes) * 60 + seconds)
    if iso := re.fullmatch(r"p([\d.]+[wd])?(?:t([\d.hms]+))?", plain):
        plain = (iso[1] or "") + (iso[2] or "")
    total: Number = 0
    position, previous = 0, ""
    while part := _AMOUNT.match(plain, position):
        is_minutes = part[2] == "m" or (not part[2] and previous == "hours" and re.fullmatch(r"[0-5]\d", part[1]))
        unit = "minutes" if is_minutes else UNITS.get(part[2])
        if unit is None or (previous and UNIT_SECONDS[unit] >= UNIT_SECONDS[previous]):
            return None
        total += typed_number(part[1]) * UNIT_SECONDS[unit]
        position, previous = part.end(), unit
    return simplify(total) if previous and position == len(plain) else None


def is_length(text: str) -> bool:
    """Whether the text is meant as a length of time with its unit."""
    try:
        return not text.isdigit() and read_length(text) is not None
    except ValueError:  # its number has two meanings
        return True


def _plain(text: str) -> str:
    """In lower case, with single spaces and without accents."""
    if not text.isascii():
        text = re.sub(r"(\d+) ?年 ?(\d+) ?月 ?(\d+) ?日", r"\1-\2-\3 ", re.sub("[‐-―−]", "-", text))
        text = "".join(c for c in unicodedata.normalize("NFKD", text) if unicodedata.category(c) not in ("Mn", "Cf"))
    return " ".join(text.lower().split())


def _day(plain: str, order: str | None, text: str) -> date:
    if found := _IN_DIGITS.fullmatch(re.sub(r"^(20\d\d)(\d\d)(\d\d)$", r"\1-\2-\3", plain)):
        return _day_in_digits(found, order, text)
    numbers = re.findall(r"\d+", plain)
    if len(numbers) < 2 and is_date(plain):
        raise ValueError(f"'{text}' lacks the day or the year of its calendar date; {_EXAMPLE}")
    try:
        if len(numbers) == 2 and is_date(plain):
            # A year of two digits stands last. Spelt out, the parser cannot take it for the day.
            if max(map(len, numbers)) < 3:
                plain = re.sub(r"'?(\d\d)$", r"20\1", plain)
            parsed = _parser().parse(re.sub(r"[-./]|\bde\b", " ", plain), default=datetime.min)
            if {parsed.year, parsed.day} == set(map(int, re.findall(r"\d+", plain))) and parsed.year >= 1900:
                return parsed.date()
    except (ValueError, OverflowError):
        pass
    raise ValueError(f"'{text}' is no date of the calendar; {_EXAMPLE}")


def _day_in_digits(found: re.Match[str], order: str | None, text: str) -> date:
    first, second, last = int(found[1]), int(found[3]), int(found[4])
    if len(found[1]) == 4:
        year, month, day = first, second, last
    elif len(found[4]) not in (2, 4) or (len(found[4]) == 2 and found[2] == "-" and not order):
        raise ValueError(f"the year of '{text}' is in doubt; {_EXAMPLE}")
    else:
        is_open = found[2] != "." and first != second and max(first, second) <= 12
        if is_open and order is None:
            cure = "add --set date_order=dmy for the day first, or date_order=mdy"
            raise ValueError(f"'{text}' may have the day or the month first; {cure}")
        is_month_first = order == "mdy" if is_open else found[2] != "." and second > 12
        year = last + 2000 * (len(found[4]) == 2)
        month, day = (first, second) if is_month_first else (second, first)
    try:
        return date(year, month, day)
    except ValueError:
        raise ValueError(f"'{text}' is a date that does not exist; check its day and its month") from None


def _time_of_day(clock: re.Match[str]) -> timedelta:
    hour, rest, half = clock["hour"], clock["rest"] or "00", clock["half"]
    if hour == "24" and not rest.strip("0:.") and not half:
        return timedelta(days=1)
    return _parser().parse(f"{hour}:{rest}{f' {half}m' if half else ''}", default=datetime.min) - datetime.min


@cache
def _parser() -> "parser":
    from dateutil.parser import parser, parserinfo

    months = [(*own, *others.split()) for own, others in zip(parserinfo.MONTHS, _OTHER_MONTHS)]
    return parser(type("Months", (parserinfo,), {"MONTHS": months})())
