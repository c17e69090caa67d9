"""Times as dates: in a table's cell, and along an axis."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import count, takewhile

from sched_cli.model.clock import Clock
from sched_cli.model.numbers import Number
from sched_cli.render.scale import Scale, Tick
from sched_cli.render.text import short_number

_SYMBOLS = {"seconds": "s", "minutes": "min", "hours": "h", "days": "d"}
_DAY, _MONTH = timedelta(days=1), timedelta(days=30.5)
_STEPS = [
    *(timedelta(**{unit: size}) for unit in ("seconds", "minutes") for size in (1, 2, 5, 10, 15, 30)),
    *(timedelta(hours=size) for size in (1, 2, 3, 6, 12, 24, 2 * 24, 7 * 24, 14 * 24)),
]
_MONTH_STEPS = (1, 2, 3, 6, 12, 24)


def date_text(clock: Clock, time: Number, is_end: bool = False, with_weekday: bool = False) -> str:
    """As in 'Mon 2 Mar 06:00', with the year if it is not the origin's. What ends at midnight ends at 24:00."""
    if (date := clock.date_at(time)) is None:
        return short_number(time)
    hour = f"{date:%H:%M:%S}".removesuffix(":00")
    if is_end and hour == "00:00" and date > clock.origin:
        date, hour = date - _DAY, "24:00"
    year = f" {date.year}" * (date.year != clock.origin.year)
    return f"{date:%a} " * with_weekday + f"{date.day} {date:%b}{year} {hour}"


def length_text(clock: Clock, length: Number) -> str:
    return f"{short_number(length, 4)} {_SYMBOLS[clock.unit]}"


class DateScale(Scale):
    """A linear axis whose ticks fall on round clock times, midnights, Mondays or the firsts of months."""

    def __init__(self, low: Number, high: Number, clock: Clock) -> None:
        super().__init__(low, high)
        self.clock = clock

    def ticks(self, most: int) -> list[Tick]:
        first, last = self.clock.date_at(self.low), self.clock.date_at(self.high)
        ticks, previous = [], ""
        for date, label, context in _round_dates(first, last, max(most, 3)) if first and last else ():
            ticks.append(Tick(self.position(self.clock.time_of(date)), label, context * (context != previous)))
            previous = context
        return ticks or super().ticks(most)


def _round_dates(first: datetime, last: datetime, most: int) -> Iterator[tuple[datetime, str, str]]:
    """Each with its label and the day, month or year that it lies in. There are none if they would be years apart."""
    least = (last - first) / most
    if step := next((step for step in _STEPS if step >= least), None):
        # datetime.min is a Monday's midnight.
        for multiple in range(-((datetime.min - first) // step), (last - datetime.min) // step + 1):
            date = datetime.min + multiple * step
            if step >= _DAY:
                yield date, f"{date:%a} {date.day}", f"{date:%b} {date.year}"
            else:
                hour = f"{date:%H:%M:%S}" if step < timedelta(minutes=1) else f"{date:%H:%M}"
                yield date, hour, f"{date:%a} {date.day} {date:%b}"
    elif months := next((months for months in _MONTH_STEPS if months * _MONTH >= least), None):
        for month in takewhile(lambda month: month < 12 * last.year + last.month, count(12 * first.year, months)):
            if (date := datetime(month // 12, month % 12 + 1, 1)) >= first:
                yield date, f"{date:%b}", str(date.year)
