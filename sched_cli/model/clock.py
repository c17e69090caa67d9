"""What a time means as a date. Times go by the wall clock, so every day has 24 hours."""

from datetime import datetime, timedelta
from fractions import Fraction
from typing import NamedTuple

from sched_cli.model.numbers import Number, divide

SECONDS_IN = {"seconds": 1, "minutes": 60, "hours": 3_600, "days": 86_400}
_MICROSECONDS = 1_000_000


class Clock(NamedTuple):
    origin: datetime  # time 0
    unit: str  # a key of SECONDS_IN

    def time_of(self, date: datetime) -> Number:
        return divide((date - self.origin) // timedelta(microseconds=1), _MICROSECONDS * SECONDS_IN[self.unit])

    def date_at(self, time: Number) -> datetime | None:
        """To the nearest second; None outside the years 1 to 9999."""
        try:
            return self.origin + timedelta(seconds=round(Fraction(time) * SECONDS_IN[self.unit]))
        except OverflowError:
            return None
