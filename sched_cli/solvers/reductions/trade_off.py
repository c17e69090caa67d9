"""A combination of criteria, from their front or from only those of its points that could be the best."""

from collections.abc import Sequence
from heapq import heappop, heappush
from typing import NamedTuple

from sched_cli.model.measure import Limit, Measure
from sched_cli.model.numbers import INFINITY, Number, at_most, divide
from sched_cli.model.problem import Goal
from sched_cli.model.result import Method
from sched_cli.model.task import Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver
from sched_cli.solvers.reductions.contract import REGULAR_FEATURES, Ask, Reduction
from sched_cli.solvers.reductions.sweep import Sweep
from sched_cli.solvers.support.values import best_of, is_good_enough, least_value, values_of


class _Range(NamedTuple):
    """No schedule with the other criterion from `low` up to `high` has a total below `bound`."""

    bound: Number
    low: Number
    high: Number


class TradeOff(Reduction):
    """Branch and bound on the value of one criterion, minimising the lead below the top of each range.

    That minimum bounds the lead in the whole range, and what is left of the range is halved. A range is split only
    when it yields a new point, so this asks at most twice as often as a sweep, and usually far less. The
    first range begins at the cost at the release dates, so costs must never fall.
    """

    name = "a search of the trade-off"
    handles = REGULAR_FEATURES
    needs_discrete_values = True

    def __init__(self, task: Task, lead: Measure) -> None:
        self.task, self.sweep = task, Sweep(task.asking(Goal.FRONT, task.merged_objectives, task.limits), lead)
        self.questions, self.repeats = self.sweep.questions, self.sweep.repeats / 2
        self.first_question = self.sweep.first_question

    def method(self, solvers: Sequence[Solver]) -> Method:
        return self.sweep.method(solvers)

    def reduce(self, ask: Ask, budget: Budget) -> Outcome:
        task, lead, (other,) = self.task, self.sweep.lead, self.sweep.swept
        ranges = [_Range(-INFINITY, least_value(task, other, task.release), INFINITY)]
        found = Outcome()
        best: Number = INFINITY
        while ranges and not budget.expired():
            bound, low, high = ranges[0]
            if found.schedules and is_good_enough(best, bound, budget.epsilon):
                break
            limits = [Limit(other, min(high, low + best - bound), True)] if found.schedules else []
            question = task.asking(Goal.MINIMUM, [lead], [*task.limits, *limits])
            outcome = ask(question, budget.for_subproblem())
            found = found._replace(floating=found.floating or outcome.floating)
            if not outcome.schedules and not limits:
                return Outcome(proved=outcome.proved, floating=outcome.floating, reason=outcome.reason)
            rest: list[_Range] = []
            if outcome.schedules:
                schedule = best_of(question, outcome.schedules)
                least, value = values_of(task, [lead, other], schedule)
                if least + value < best:
                    found, best = found._replace(schedules=[schedule]), least + value
                    budget.report(best)
                rest = _halves(least, low, min(value, best - least))
            if not outcome.proved:
                break
            heappop(ranges)
            for half in rest:
                heappush(ranges, half)
        bound = min(best, ranges[0].bound) if ranges else best
        is_known = bound > -INFINITY
        return found._replace(proved=is_known and at_most(best, bound), bound=bound if is_known else None)


def _halves(least: Number, low: Number, high: Number) -> list[_Range]:
    if at_most(high, low):
        return []
    middle = (low + high) // 2 if high - low >= 4 else divide(low + high, 2)
    return [_Range(least + low, low, middle), _Range(least + middle, middle, high)]


class FromFront(Reduction):
    """Every combination with positive weights, and every lexicographic order, has its minimum on the front."""

    name = "the best point of a front"
    handles = REGULAR_FEATURES
    needs_discrete_values = True

    def __init__(self, task: Task) -> None:
        self.task = task
        self.questions = [task.asking(Goal.FRONT, task.merged_objectives, task.limits)]

    def reduce(self, ask: Ask, budget: Budget) -> Outcome:
        outcome = ask(self.questions[0], budget.for_subproblem())
        return outcome._replace(schedules=[best_of(self.task, outcome.schedules)] if outcome.schedules else [])
