"""Weekly working hours, as in 'Mon-Fri 06:00-14:00, Sat 06:00-12:00', and the breaks between them."""

import re
from collections.abc import Iterable
from datetime import datetime, time, timedelta

from sched_cli.model.calendar import Interval
from sched_cli.model.clock import SECONDS_IN, Clock
from sched_cli.model.numbers import Number, divide

Shift = tuple[int, int]  # its start and end, in seconds from Monday 00:00

_HOUR, _DAY = SECONDS_IN["hours"], SECONDS_IN["days"]
_WEEK = 7 * _DAY
_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_GROUPS = {"daily|every ?day|all(?: days| week)?": "mon-sun", "(?:week|work)days?": "mon-fri", "weekends?": "sat-sun"}
_TO = r"\s*(?:[-–—]|\.\.|to\b|through\b|until\b)\s*"
_CLOCK = r"(\d\d?)(?:[:.](\d\d)(?::(\d\d))?)?\s*(?:([ap])\.?m\b\.?)?"
_PART = rf"[\s,;:/&+]*(?:and\s+)?(?:(?P<hours>{_CLOCK}{_TO}{_CLOCK})|(?P<first>[a-z]+)\.?(?:{_TO}(?P<last>[a-z]+)\.?)?)"
_CURE = "write days and hours, as in Mon-Fri 06:00-14:00"


def shifts_in(text: str) -> list[Shift]:
    """Each span of hours holds for the days named before it. Raises ValueError, with the cure."""
    rest = text.lower().strip(" ,;")
    for words, span in _GROUPS.items():
        rest = re.sub(rf"\b(?:{words})\b", span, rest)
    shifts: list[Shift] = []
    days: list[int] = []
    has_hours, position, pattern = False, 0, re.compile(_PART)
    while part := pattern.match(rest, position):
        if not part["hours"]:
            first, last = _day(part["first"]), _day(part["last"] or part["first"])
            days = [*(() if has_hours else days), *((first + step) % 7 for step in range((last - first) % 7 + 1))]
        elif not days:
            raise ValueError(f"'{part['hours']}' has no days; {_CURE}")
        else:
            begin, end = _hours(part)
            shifts += [(day * _DAY + begin, day * _DAY + end) for day in days]
        has_hours, position = bool(part["hours"]), part.end()
    if position < len(rest) or not has_hours:
        raise ValueError(f"'{text[:60]}' is no shift; {_CURE}")
    return shifts


def weekly_breaks(shifts: Iterable[Shift], clock: Clock) -> tuple[list[Interval], Number]:
    """The breaks of one week, and the length of a week."""
    shifts = sorted(shifts)
    midnight = datetime.combine(clock.origin, time())
    into_week = clock.origin.weekday() * _DAY + (clock.origin - midnight) // timedelta(seconds=1)
    unit, gaps = SECONDS_IN[clock.unit], list[Interval]()
    worked_until = max(end for _, end in shifts) - _WEEK
    for begin, end in shifts:
        if worked_until < begin:
            gaps.append((divide(worked_until - into_week, unit), divide(begin - into_week, unit)))
        worked_until = max(worked_until, end)
    return gaps, divide(_WEEK, unit)


def _day(word: str) -> int:
    days = [day for day, name in enumerate(_NAMES) if name.startswith(word) or word in (f"{name}s", f"{name[:3]}s")]
    if len(days) != 1:
        raise ValueError(f"'{word[:40]}' is no day of the week; {_CURE}")
    return days[0]


def _hours(part: re.Match[str]) -> Shift:
    """From the start of the day on which the shift begins."""
    first, second = part.groups()[1:5], part.groups()[5:9]
    begin, end = _seconds(*first), _seconds(*second)
    # 9-5 is a day's work to some and twenty hours to others, and 00:00-00:00 is all day or none of it.
    may_be_afternoon = len(second[0]) == 1 and not second[3] and 0 < end <= begin <= 12 * _HOUR
    may_share_pm = second[3] == "p" and not first[3] and begin + 12 * _HOUR < end
    if may_be_afternoon or may_share_pm or begin == end == 0:
        raise ValueError(f"'{part['hours']}' has two meanings; write it as in 09:00-17:00, or 00:00-24:00 for all day")
    begin %= _DAY
    return begin, end if begin < end else end + _DAY


def _seconds(hours: str, minutes: str | None, seconds: str | None, half: str | None) -> int:
    hour, minute, second = int(hours), int(minutes or 0), int(seconds or 0)
    total = (hour % 12 + 12 * (half == "p") if half else hour) * _HOUR + minute * 60 + second
    if total > _DAY or max(minute, second) > 59 or (half and hour > 12):
        raise ValueError(f"{hours}:{minutes or '00'} is no time of day; {_CURE}")
    return total
