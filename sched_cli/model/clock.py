"""What a time means as a date. Times go by the wall clock, so every day has 24 hours."""

from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta
from fractions import Fraction
from typing import NamedTuple

from sched_cli.model.errors import listing
from sched_cli.model.numbers import Number, divide

SECONDS_IN = {"seconds": 1, "minutes": 60, "hours": 3_600, "days": 86_400}
CLOCK_KEYS = ("origin", "unit", "date_order")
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


def clock_of(keys: Mapping[str, object]) -> Clock | None:
    """From an instance's `origin` and `unit`, as the readers spell them. Anything else there is an unknown key."""
    origin, unit = keys.get("origin"), keys.get("unit")
    if not (isinstance(origin, str) and isinstance(unit, str) and unit in SECONDS_IN):
        return None
    try:
        return Clock(datetime.fromisoformat(origin).replace(tzinfo=None), unit)
    except ValueError:
        return None


def clock_warnings(keys: Mapping[str, object]) -> Iterator[str]:
    """Why `origin` or `unit` has no effect."""
    has_unit = str(keys.get("unit")) in SECONDS_IN
    if "unit" in keys and not has_unit:
        yield f"'unit' is ignored, since it is none of {listing(SECONDS_IN)}"
    if "origin" in keys and not clock_of({**keys, "unit": "days"}):
        yield "'origin' is ignored, since it is no date such as 2026-03-02 06:00"
    elif "origin" in keys and not has_unit:
        yield "'origin' is ignored without a 'unit'; add one, such as hours, to get dates"
