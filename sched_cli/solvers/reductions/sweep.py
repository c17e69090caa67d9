"""A front, as a sweep of strict limits over a solver that minimises one criterion."""

from collections.abc import Sequence
from typing import NamedTuple

from sched_cli.model.measure import Limit, Measure
from sched_cli.model.numbers import INFINITY, Number, at_most, is_infinite
from sched_cli.model.problem import Goal
from sched_cli.model.result import Method
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import Outcome, Solver
from sched_cli.solvers.reductions.contract import REGULAR_FEATURES, Ask, Reduction, stand_in
from sched_cli.solvers.support.values import best_of, values_of

_RECALL = 8


class Sweep(Reduction):
    """Find the front of all criteria but the last, then demand less of the last than any of its schedules has.

    A point that is passed over is no better in the last criterion than all of those schedules, and one of them is
    at least as good in the others.
    """

    name = "a sweep of strict bounds"
    handles = REGULAR_FEATURES  # where a cost falls, idle time makes the front a curve
    needs_discrete_values = True

    def __init__(self, task: Task, lead: Measure) -> None:
        self.task, self.lead = task, lead
        self.swept = [measure for measure in task.objectives if measure is not lead]
        self.questions = [task.asking(Goal.MINIMUM, [lead], [*task.limits, *map(stand_in, self.swept)])]
        self.first_question = task.asking(Goal.MINIMUM, [lead], task.limits)
        # A front can have too many points to compare all pairs. With two criteria that loses nothing: the lead must
        # rise from each point to the next.
        self.recall = 1 if len(self.swept) == 1 else _RECALL
        self.repeats = float(len(task.ids)) ** len(self.swept)

    def method(self, solvers: Sequence[Solver]) -> Method:
        if all(map(counts_late_jobs, self.swept)) or all(s.sweeps_in_polynomial_steps(self.task) for s in solvers):
            return Method.POLYNOMIAL
        varies = self.task.features & {Feature.LINEAR_TIMES, Feature.GENERAL_TIMES}
        return Method.EXPONENTIAL if varies else Method.PSEUDO_POLYNOMIAL

    def reduce(self, ask: Ask, budget: Budget) -> Outcome:
        run = _Run(self, ask, budget.for_subproblem())
        run.front(())
        return Outcome(run.schedules, run.is_complete, floating=run.floating, reason=run.reason)


def counts_late_jobs(measure: Measure) -> bool:
    """Whether the measure is a multiple of sum U, and so has at most n + 1 values."""
    if any(measure.prices):
        return False
    steps = [cost.as_step() for cost in measure.costs.values()]
    return None not in steps and len({step[1] for step in steps if step and step[1]}) <= 1


class _Answer(NamedTuple):
    ceilings: tuple[Number, ...]
    values: list[Number] | None  # of the swept criteria; None where no schedule is below the ceilings


class _Run:
    def __init__(self, sweep: Sweep, ask: Ask, budget: Budget) -> None:
        self.sweep, self.ask, self.budget = sweep, ask, budget
        self.schedules: list[Schedule] = []
        self.answers: list[_Answer] = []
        self.is_complete, self.floating = True, False
        self.reason: str | None = None

    def front(self, ceilings: tuple[Number, ...]) -> list[list[Number]]:
        """The swept values of schedules that cover the front of the free criteria, with the last few held below."""
        free = len(self.sweep.swept) - len(ceilings)
        if not free:
            return [] if (values := self.minimum(ceilings)) is None else [values]
        found: list[list[Number]] = []
        ceiling: Number = INFINITY
        while self.is_complete and (layer := self.front((ceiling, *ceilings))):
            found += layer
            ceiling = max(values[free - 1] for values in layer)
        return found

    def minimum(self, ceilings: tuple[Number, ...]) -> list[Number] | None:
        task, swept = self.sweep.task, self.sweep.swept
        # The answer under looser ceilings holds under these too, if it keeps them.
        for looser, values in reversed(self.answers) if len(swept) > 1 else ():
            if all(map(at_most, ceilings, looser)) and not any(map(at_most, ceilings, values or ())):
                return values
        if self.budget.expired():
            self.is_complete = False
            return None
        limits = [
            Limit(measure, ceiling, True) for measure, ceiling in zip(swept, ceilings) if not is_infinite(ceiling)
        ]
        question = task.asking(Goal.MINIMUM, [self.sweep.lead], [*task.limits, *limits])
        outcome = self.ask(question, self.budget)
        self.is_complete &= outcome.proved
        self.floating |= outcome.floating
        values = None
        if outcome.schedules:
            self.schedules.append(best_of(question, outcome.schedules))
            values = values_of(task, swept, self.schedules[-1])
        elif not limits:
            self.reason = outcome.reason
        self.answers.append(_Answer(ceilings, values))
        return values
