"""A minimum by questions of feasibility, and feasibility by a minimum."""

from collections.abc import Sequence

from sched_cli.model.measure import Limit, makespan
from sched_cli.model.numbers import Number, absolute, at_most, divide
from sched_cli.model.problem import Goal
from sched_cli.model.result import Method
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver
from sched_cli.solvers.reductions.contract import REGULAR_FEATURES, Ask, Reduction, stand_in
from sched_cli.solvers.support.values import least_value, objective_of


class Bisection(Reduction):
    """Halve the range between a lower bound and the best schedule; after each failure, try to beat that schedule.

    Two values of a criterion differ by a number with polynomially many digits, so polynomially many halvings leave
    only one in the range. The first lower bound is the cost at the release dates, so costs must never fall.
    """

    name = "bisection"
    handles = REGULAR_FEATURES
    needs_discrete_values = True
    repeats = 30

    def __init__(self, task: Task) -> None:
        self.task = task
        (self.measure,) = task.merged_objectives
        self.questions = [self._within(stand_in(self.measure))]
        self.first_question = self._within()

    def method(self, solvers: Sequence[Solver]) -> Method:
        # A formula that is not linear in t can double the digits with every job.
        is_wild = Feature.GENERAL_TIMES in self.task.features and self.task.problem.batching is not None
        return Method.EXPONENTIAL if is_wild else Method.POLYNOMIAL

    def reduce(self, ask: Ask, budget: Budget) -> Outcome:
        task, inner = self.task, budget.for_subproblem()
        outcome = ask(self._within(), inner)
        if not outcome.schedules:
            return Outcome(proved=outcome.proved, floating=outcome.floating, reason=outcome.reason)
        best, floating = outcome.schedules[0], outcome.floating
        low, high, has_failed = least_value(task, self.measure, task.release), objective_of(task, best), False
        while not at_most(high, low) and not budget.expired():
            budget.report(high, low)
            target = high if has_failed else _between(low, high)
            outcome = ask(self._within(Limit(self.measure, target, True)), inner)
            floating |= outcome.floating
            has_failed = not outcome.schedules
            if outcome.schedules:
                best, high = outcome.schedules[0], objective_of(task, outcome.schedules[0])
            elif outcome.proved:
                low = target
            else:
                break
        return Outcome([best], at_most(high, low), low, floating)

    def _within(self, *limit: Limit) -> Task:
        return self.task.asking(Goal.FEASIBILITY, [], [*self.task.limits, *limit])


def _between(low: Number, high: Number) -> Number:
    """A number in (low, high) that halves the range or, where that is vast, the digits of its width."""
    if high - low > 2**64 and not isinstance(high - low, float):
        digits = int(high - low).bit_length()
        step: int = 2 ** (digits // 2)
        if absolute(low) < 2 ** (digits - 8):
            return low + max(step, 2 ** ((int(absolute(low)).bit_length() + digits) // 2))
    return (low + high) // 2 if high - low >= 4 else divide(low + high, 2)


class Promotion(Reduction):
    """Minimise one limited criterion within the other limits or, given no limit, the makespan within all of them."""

    name = "a bound as the objective"
    handles = REGULAR_FEATURES | {Feature.FALLING_COSTS, Feature.JOINT_LIMITS}
    is_last = True

    def __init__(self, task: Task, limit: Limit | None) -> None:
        self.task, self.limit = task, limit
        others = [other for other in task.limits if other is not limit]
        self.questions = [task.asking(Goal.MINIMUM, [limit.measure if limit else makespan(task.jobs)], others)]

    def reduce(self, ask: Ask, budget: Budget) -> Outcome:
        (question,), limit = self.questions, self.limit
        outcome = ask(question, budget.for_subproblem())
        kept = [found for found in outcome.schedules if not limit or limit.admits(objective_of(question, found))]
        is_refuted = limit is not None and outcome.bound is not None and not limit.admits(outcome.bound)
        return outcome._replace(schedules=kept[:1], proved=bool(kept) or outcome.proved or is_refuted, bound=None)
