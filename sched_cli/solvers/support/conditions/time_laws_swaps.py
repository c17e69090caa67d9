"""Time laws under which two given jobs can be compared, though perhaps not all in one order."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from sched_cli.model.formula import EARLIER_WORK, POSITION, START_TIME, evaluate, symbols
from sched_cli.model.numbers import Number
from sched_cli.model.task import Task
from sched_cli.solvers.support.conditions.time_laws_linear import proportional_sizes


class SwapLaw(NamedTuple):
    sizes: Sequence[Sequence[Number]]  # by job: its time in each position, or one number that ranks it in all
    commutes: bool  # a set of jobs ends at the same time in any order

    def may_overtake(self, job: int, other: int) -> bool:
        """Whether no position ends later if the job swaps places with the other, earlier one. Release dates aside."""
        gains = [long - short for short, long in zip(self.sizes[job], self.sizes[other])]
        return gains[-1] >= 0 and all(early >= late for early, late in pairwise(gains))


def swap_law(task: Task) -> SwapLaw | None:
    """For fixed times, b_j(a+bt), a_j+bt with b > 0, and any formula in the position alone; otherwise None."""
    base, rate, formulas = task.times
    if formulas is not None:
        if any({START_TIME, EARLIER_WORK} & set(symbols(formula)) for formula in formulas):
            return None
        positions = [{POSITION: position} for position in range(1, len(formulas) + 1)]
        return SwapLaw([[evaluate(formula, place) for place in positions] for formula in formulas], commutes=False)
    if (sizes := proportional_sizes(task)) is not None:
        return SwapLaw([[size] for size in sizes], commutes=True)
    if rate[0] > 0 and len(set(rate)) == 1:
        return SwapLaw([[size] for size in base], commutes=False)
    return None
