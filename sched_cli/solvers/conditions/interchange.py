"""Recognises the processing times under which a shorter job can take a longer one's place."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from sched_cli.model.formula import EARLIER_WORK, POSITION, START_TIME, evaluate, symbols
from sched_cli.model.numbers import Number
from sched_cli.model.task import Task


class TimeLaw(NamedTuple):
    sizes: Sequence[Sequence[Number]]  # by job: its time in each position, or one number that ranks it in all
    commutes: bool  # a set of jobs ends at the same time in any order

    def may_overtake(self, job: int, other: int) -> bool:
        """Whether no position ends later if the job swaps places with the other, earlier one. Release dates aside."""
        gains = [long - short for short, long in zip(self.sizes[job], self.sizes[other])]
        return gains[-1] >= 0 and all(early >= late for early, late in pairwise(gains))


def time_law(task: Task) -> TimeLaw | None:
    base, rate, formulas = task.times
    if formulas is not None:
        if any({START_TIME, EARLIER_WORK} & set(symbols(formula)) for formula in formulas):
            return None
        positions = [{POSITION: position} for position in range(1, len(formulas) + 1)]
        return TimeLaw([[evaluate(formula, place) for place in positions] for formula in formulas], commutes=False)
    a, b = next(((a, b) for a, b in zip(base, rate) if b), (1, 0))
    if all(own_base * b == own_rate * a for own_base, own_rate in zip(base, rate)):  # fixed, or b_j(a + bt)
        return TimeLaw([[max(own, -own)] for own in (rate if b else base)], commutes=True)
    if b > 0 and len(set(rate)) == 1:  # a_j + bt
        return TimeLaw([[own] for own in base], commutes=False)
    return None
