"""Recognises the processing times under which a shorter job can take a longer one's place."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from sched_cli.model.formula import EARLIER_WORK, POSITION, START_TIME, evaluate, symbols
from sched_cli.model.numbers import Number
from sched_cli.model.task import Task


class TimeLaw(NamedTuple):
    """If a job swaps places with a later one that is no larger, no position ends later. Release dates aside."""

    sizes: Sequence[Number]  # by job
    commutes: bool  # a set of jobs ends at the same time in any order


def time_law(task: Task) -> TimeLaw | None:
    base, rate, formulas = task.times
    if formulas is not None:
        return _positional_law(task)
    if not any(rate):
        return TimeLaw(base, commutes=True)
    if len(set(rate)) == 1 and rate[0] > 0:  # a_j + bt
        return TimeLaw(base, commutes=len(set(base)) == 1)
    a, b = next((a, b) for a, b in zip(base, rate) if b)
    if all(own_base * b == own_rate * a for own_base, own_rate in zip(base, rate)):  # b_j(a + bt)
        return TimeLaw([abs(own_rate) for own_rate in rate], commutes=True)
    return None


def _positional_law(task: Task) -> TimeLaw | None:
    """Times that depend on the position alone, where a larger job gains at least as much by going later."""
    formulas = task.times.formulas or ()
    if any({START_TIME, EARLIER_WORK} & set(symbols(formula)) for formula in formulas):
        return None
    positions = range(1, len(formulas) + 1)
    rows = [[evaluate(formula, {POSITION: position}) for position in positions] for formula in formulas]
    for smaller, larger in pairwise(sorted(rows)):
        excess = [long - short for short, long in zip(smaller, larger)]
        if excess[-1] < 0 or any(early < late for early, late in pairwise(excess)):
            return None
    return TimeLaw([row[0] for row in rows], commutes=False)
