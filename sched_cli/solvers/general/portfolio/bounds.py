"""What easier questions tell of a hard one: a lower bound, schedules to start from, or that it is infeasible.

To add a bound, list it at the end of this file with the features under which it is valid.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from heapq import heappush, heapreplace
from typing import NamedTuple

from sched_cli.model.measure import Limit, Measure
from sched_cli.model.numbers import INFINITY, Number, divide, is_infinite, simplify
from sched_cli.model.problem import Goal
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import PLANT_FEATURES, SEQUENCE_FEATURES, SHOP_FEATURES, Outcome, Scope
from sched_cli.solvers.general.portfolio.methods import (
    PREEMPTIVE,
    PortfolioParameters,
    by_polynomial_solver,
    joined_names,
)
from sched_cli.solvers.general.portfolio.weighted_sums import Hull
from sched_cli.solvers.shops.bounds import least_values
from sched_cli.solvers.support.bounds.general import GeneralBound
from sched_cli.solvers.support.bounds.lagrangian import lagrangian_bound
from sched_cli.solvers.support.bounds.maxima import makespan_bound, preemptive_bound
from sched_cli.solvers.support.bounds.split_batches import split_batches_bound
from sched_cli.solvers.support.values import best_of, keeps_limits, objective_of, values_of
from sched_cli.timing.floor import Floor


class Relaxed(NamedTuple):
    outcome: Outcome  # of the hard task; it is proved only if that is infeasible
    starts: Sequence[Schedule] = ()  # for local search; they need not be valid


class Bound(NamedTuple):
    name: str  # unless its outcome names the solver of an easier question
    scope: Scope
    relax: Callable[[Task, Budget], Iterable[Relaxed]]


def relaxations(bounds: Iterable[Bound], task: Task, budget: Budget) -> Iterator[Relaxed]:
    """From those of the bounds that are valid for the task."""
    for name, scope, relax in bounds:
        for outcome, starts in relax(task, budget.for_subproblem()) if scope.covers(task) else ():
            is_useful = task.goal is Goal.MINIMUM and outcome.bound != -INFINITY and budget.trusts(name)
            bound = outcome.bound if is_useful else None
            yield Relaxed(outcome._replace(bound=bound, solver=outcome.solver or name, method=None), starts)


def _formula(lower_bound: Callable[[Task, Budget], Number | None]) -> Callable[[Task, Budget], Iterator[Relaxed]]:
    """For a function that bounds a minimum."""

    def relax(task: Task, budget: Budget) -> Iterator[Relaxed]:
        if task.goal is Goal.MINIMUM and not budget.expired():
            yield Relaxed(Outcome(bound=lower_bound(task, budget)))

    return relax


def _shop_queues(task: Task, _: Budget) -> Iterator[Relaxed]:
    least = least_values(Floor(task))
    yield Relaxed(Outcome(proved=True) if least is None else Outcome(bound=sum(least)))


def _free_compression(task: Task, _: Budget) -> Iterator[Relaxed]:
    from sched_cli.solvers.preemption.conditions import missed_window, quick_bound

    reason = missed_window(task)
    if reason or not all(limit.admits(quick_bound(task, limit.measure)) for limit in task.limits):
        yield Relaxed(Outcome(proved=True, reason=reason))
    elif task.goal is Goal.MINIMUM:
        yield Relaxed(Outcome(bound=sum(quick_bound(task, measure) for measure in task.merged_objectives)))


def _fewer_constraints(task: Task, budget: Budget) -> Iterator[Relaxed]:
    from sched_cli.solvers.preemption.conditions import looser_tasks

    for looser in looser_tasks(task):
        outcome = by_polynomial_solver(looser, budget, PortfolioParameters.most_work_for_looser, direct_only=False)
        if not outcome.schedules:
            yield Relaxed(outcome._replace(bound=None))
            continue
        schedule = best_of(looser, outcome.schedules)
        bound = objective_of(looser, schedule) if outcome.proved else outcome.bound
        has_same_arcs = len(looser.precedence) == len(task.precedence)
        is_valid = all(task.preemptive) and looser.release == task.release and has_same_arcs
        valid = [schedule] if is_valid and keeps_limits(task, schedule) else []
        yield Relaxed(
            Outcome(valid, bound=bound if looser.goal is Goal.MINIMUM else None, solver=outcome.solver), [schedule]
        )


def _each_criterion(task: Task, budget: Budget) -> Iterator[Relaxed]:
    alone = _CriterionAlone(task, budget)
    source = alone.refutation()
    terms = [] if source else [alone.least(measure) for measure in task.merged_objectives]
    if source := source or next((term.source for term in terms if term.value == INFINITY), None):
        yield Relaxed(Outcome(proved=True, floating=alone.floating, solver=source))
    else:
        bound, source = simplify(sum(term.value for term in terms)), joined_names(term.source for term in terms)
        yield Relaxed(Outcome(bound=bound, floating=alone.floating, solver=source), alone.schedules)


def _priced_limit(task: Task, budget: Budget) -> Iterator[Relaxed]:
    """A limit on a sum joins the objective at a price. The best price gives the hull's edge at that limit."""
    if task.goal is not Goal.MINIMUM or len(task.merged_objectives) != 1 or len(task.sum_limits) != 1:
        return
    (limit,) = task.sum_limits
    others = [other for other in task.limits if other is not limit]
    hull = Hull(task, [*task.merged_objectives, limit.measure], others, budget)
    if supports := [own for _, own, _ in hull.supports(limit.value)]:
        bound = max(own.first_at(limit.value) for own in supports if own.weights[0])
        kept = [own for own in supports if limit.admits(own.values[1])]
        best = [min(kept, key=lambda own: own.values).schedule] if kept else []
        yield Relaxed(Outcome(best, bound=bound, solver=supports[-1].solver), [*best, supports[-1].schedule])


def _ranges_of_maximum(task: Task, budget: Budget) -> Iterator[Relaxed]:
    """For a sum plus a maximum. Within a range of the maximum, the sum is bounded under the range's top as a limit."""
    if task.goal is not Goal.MINIMUM or [measure.is_sum for measure in task.merged_objectives] != [True, False]:
        return
    total, maximum = task.merged_objectives

    def least_sum(top: Number) -> Number | None:
        return lagrangian_bound(task.asking(Goal.MINIMUM, [total], [*task.limits, Limit(maximum, top)]), budget)

    low, high = GeneralBound(task).of(maximum), maximum.value([task.horizon] * len(task.ids))
    if is_infinite(high) or (least := least_sum(high)) is None:
        return
    ranges = [(low + least, low, high, least)]
    for _ in range(PortfolioParameters.most_ranges):
        _, low, high, least = ranges[0]
        if budget.expired() or (lower := least_sum(middle := divide(low + high, 2))) is None:
            break
        heapreplace(ranges, (middle + least, middle, high, least))
        heappush(ranges, (low + max(lower, least), low, middle, max(lower, least)))
    yield Relaxed(Outcome(bound=simplify(ranges[0][0])))


class _Term(NamedTuple):
    value: Number
    source: str  # the solver of an easier question, or the name of the general bound


class _CriterionAlone:
    """It drops all criteria but one, and the limits on maxima too if no polynomial solver fits otherwise."""

    def __init__(self, task: Task, budget: Budget) -> None:
        self.task, self.budget = task, budget
        self.general = GeneralBound(task)
        self.maxima = [limit for limit in task.limits if not (limit.measure.is_sum or limit.measure.can_fall)]
        self.schedules: list[Schedule] = []
        self.floating = False

    def refutation(self) -> str | None:
        """The source of a proof that no schedule keeps the limits, if there is one."""
        task = self.task
        ends = enumerate(zip(task.deadlines, self.general.earliest))
        if not all(deadline.admits(end) or job in task.rejection_prices for job, (deadline, end) in ends):
            return GeneralBound.name
        if any(deadline.time < INFINITY for deadline in task.deadlines):
            outcome = self._ask(Goal.FEASIBILITY, [], self.maxima)
            if outcome.proved and not outcome.schedules:
                return outcome.solver
        for limit in task.limits:
            if not limit.admits((bound := self.least(limit.measure)).value):
                return bound.source
        return None

    def least(self, measure: Measure) -> _Term:
        """A lower bound on the measure, which is infinite if no schedule meets the deadlines."""
        others = [limit for limit in self.maxima if limit.measure is not measure]
        for limits in [others, []] if others else [[]]:
            if (outcome := self._ask(Goal.MINIMUM, [measure], limits)).proved:
                values = (values_of(self.task, [measure], schedule)[0] for schedule in outcome.schedules)
                return _Term(min(values, default=INFINITY), str(outcome.solver))
        return _Term(self.general.of(measure), GeneralBound.name)

    def _ask(self, goal: Goal, objectives: Sequence[Measure], limits: Sequence[Limit]) -> Outcome:
        question, most_work = self.task.asking(goal, objectives, limits), PortfolioParameters.most_work_for_criterion
        outcome = by_polynomial_solver(question, self.budget, most_work, direct_only=goal is Goal.MINIMUM)
        self.schedules += outcome.schedules[:1]
        self.floating |= outcome.floating
        return outcome


_SEQUENCES = Scope(SEQUENCE_FEATURES | {Feature.ELIGIBILITY})

# These take no longer than a dispatch rule, and come before everything else.
INSTANT_BOUNDS = (
    Bound("shop-bound", Scope(SHOP_FEATURES, needs={Feature.SHOP}), _shop_queues),
    Bound(GeneralBound.name, PREEMPTIVE, _free_compression),
)
# These come after the first exact method, if that leaves the task open.
SLOWER_BOUNDS = (
    Bound(GeneralBound.name, Scope(SEQUENCE_FEATURES | PLANT_FEATURES), _each_criterion),
    Bound(GeneralBound.name, PREEMPTIVE, _fewer_constraints),
    Bound(GeneralBound.name, _SEQUENCES, _priced_limit),
    Bound("preemptive-bound", _SEQUENCES, _formula(lambda task, _: preemptive_bound(task))),
    Bound("lagrangian-bound", _SEQUENCES, _formula(lagrangian_bound)),
    Bound("lagrangian-bound", _SEQUENCES, _ranges_of_maximum),
    Bound("split-bound", _SEQUENCES, _formula(lambda task, _: split_batches_bound(task))),
    Bound("load-bound", _SEQUENCES, _formula(lambda task, _: makespan_bound(task))),
)
