"""When a machine cannot work: single breaks, and breaks that come again in every period."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import pairwise
from operator import itemgetter
from typing import NamedTuple, Self

from sched_cli.model.numbers import Number, simplify

Interval = tuple[Number, Number]
_END = itemgetter(1)


class Calendar(NamedTuple):
    """Work may end where a break begins, and start where it ends. Use `of` to make one."""

    breaks: tuple[Interval, ...] = ()  # in order and apart; each takes in the recurring breaks that it touches
    recurring: tuple[Interval, ...] = ()  # likewise; they begin from 0 up to the period, and the last may end after it
    period: Number = 0

    @classmethod
    def of(cls, breaks: Iterable[Interval], recurring: Iterable[Interval] = (), period: Number = 0) -> Self:
        """Breaks that touch or overlap become one. The recurring ones must leave some time to work."""
        shifted = [(begin % period, begin % period + end - begin) for begin, end in recurring]
        around = _merged((begin + shift, end + shift) for begin, end in shifted for shift in (-period, 0, period))
        pattern = cls((), tuple(own for own in around if 0 <= own[0] < period), period if shifted else 0)
        return cls(_merged(map(pattern._widened, _merged(breaks))), pattern.recurring, pattern.period)

    @property
    def has_breaks(self) -> bool:
        return bool(self.breaks or self.recurring)

    @property
    def windows(self) -> list[Number]:
        """The lengths of the stretches of working time in one period."""
        return [later[0] - earlier[1] for earlier, later in pairwise(self.pattern()[1:])]

    def pattern(self) -> list[Interval]:
        """The recurring breaks of the first period, with one more before them and one more after them."""
        if not (own := self.recurring):
            return []
        return [_shifted(own[-1], -self.period), *own, _shifted(own[0], self.period)]

    def next_break(self, time: Number) -> Interval | None:
        """The first that ends after this time."""
        index = bisect_right(self.breaks, time, key=_END)
        single = self.breaks[index] if index < len(self.breaks) else None
        if not self.recurring:
            return single
        offset, pattern = simplify(time // self.period * self.period), self.pattern()
        repeated = _shifted(pattern[bisect_right(pattern, time - offset, key=_END)], offset)
        return single if single and single[0] <= repeated[0] else repeated

    def breaks_within(self, start: Number, end: Number) -> Iterator[Interval]:
        """Those that end after the start and begin before the end, each in full."""
        while (own := self.next_break(start)) and own[0] < end:
            yield own
            start = own[1]

    def stretches(self, start: Number, end: Number) -> list[Interval]:
        """The working time between the two. An instant outside all breaks is one stretch."""
        marks = [start, *(time for own in self.breaks_within(start, end) for time in own), end]
        return [own for own in zip(marks[::2], marks[1::2]) if own[0] < own[1] or len(marks) == 2]

    def after_work(self, time: Number, work: Number) -> Number:
        """When so much work is done, if it begins at this time and pauses for breaks."""
        while work and (own := self.next_break(time)) and own[0] < time + work:
            work, time = work - max(0, own[0] - time), own[1]
        return simplify(time + work)

    def _widened(self, interval: Interval) -> Interval:
        begin, end = interval
        if touching := [own for own in self._around(begin) + self._around(end) if own[0] <= end and begin <= own[1]]:
            return min(begin, touching[0][0]), max(end, touching[-1][1])
        return interval

    def _around(self, time: Number) -> list[Interval]:
        return list(self.breaks_within(time - self.period, time + self.period))


def _shifted(interval: Interval, shift: Number) -> Interval:
    return simplify(interval[0] + shift), simplify(interval[1] + shift)


def _merged(intervals: Iterable[Interval]) -> tuple[Interval, ...]:
    merged: list[Interval] = []
    for begin, end in sorted(intervals):
        if merged and begin <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(merged[-1][1], simplify(end))
        elif begin < end:
            merged.append((simplify(begin), simplify(end)))
    return tuple(merged)
