"""Dynamic programs over the loads of m machines (Rothkopf, 1966), for jobs in known orders: O(n^2 P^(m-1)) states."""

import math
from collections.abc import Sequence
from itertools import groupby, pairwise

from sched_cli.model.measure import Measure
from sched_cli.model.numbers import INFINITY, Number, common_unit, divide, rounded_text
from sched_cli.model.problem import Goal
from sched_cli.model.result import Method
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import NEEDS_EXACT_TIMES, Outcome, Solver, infeasible, optimal
from sched_cli.solvers.parallel.list_scheduling import list_orders
from sched_cli.solvers.parallel.packing import MakespanPacking, PackingSearch
from sched_cli.solvers.support.bounds.maxima import load_bound, makespan_bound
from sched_cli.solvers.support.conditions.criteria import is_makespan, measures_of, weights_of
from sched_cli.solvers.support.grid import Grid
from sched_cli.solvers.support.values import is_good_enough, keeps_limits, objective_of
from sched_cli.timing.timetables import timetable

_STEPS_PER_CANDIDATE = 100
_LONG_RUN = 3e9  # steps; beyond them the flow method is as a rule much faster
_MOST_MACHINES = 8
_MOST_JOBS = 5_000
_MOST_DEADLINES_TESTED = 8  # for an overload; each costs a bound
_LOG_OF_MOST_LABELS = 200  # keeps the estimate of the work finite
_Chains = tuple[list[int], list[int]]
_Weights = Sequence[tuple[Number, ...]]  # by job and sum


class MachineLoads(Solver):
    """A state is a position in each of two chains of jobs, and a step gives one chain's next job to some machine.

    A label holds when each machine is free, and the criteria so far. On one machine a known order is enough. On
    several, the machines' orders must also merge into a single list in which each chain keeps its order.
    """

    name = "machine-loads"
    method = Method.PSEUDO_POLYNOMIAL
    running_time = "O(n^2 P^(m-1)) states on m machines, each with the front of its criteria"
    source = "Agnetis et al. (2014), 5.2; Rothkopf (1966)"
    conditions = (
        f"Up to {_MOST_MACHINES} machines. Maxima on P, Q or R; a weighted completion time on P or Q; "
        "on P, two agents' total completion times, or one of them with any makespan."
    )
    handles = frozenset({Feature.SEVERAL_MACHINES, Feature.SPEEDS, Feature.UNRELATED_MACHINES, Feature.DEADLINES})

    def misfit(self, task: Task) -> str | None:
        if not 1 < task.machines <= _MOST_MACHINES or len(task.ids) > _MOST_JOBS:
            return f"it needs 2 to {_MOST_MACHINES} machines and at most {_MOST_JOBS:,} jobs"
        if not task.has_exact_times:
            return NEEDS_EXACT_TIMES
        return "it knows no safe order of the jobs for these criteria" if _chains_of(task) is None else None

    def work(self, task: Task) -> float:
        lengths = [length for (own,) in task.listed_operations or () for length in own.values()] or task.times.base
        return work_on_loads(task, math.log(1 + sum(task.times.base) // common_unit(lengths)))

    def gives_way_to(self, task: Task) -> Sequence[str]:
        return ["time-indexed-flow"] if self.work(task) > _LONG_RUN else []

    def solve(self, task: Task, budget: Budget) -> Outcome:
        chains = _chains_of(task)
        assert chains is not None
        if reason := _overload(task):
            return infeasible(reason)
        known = first_answer(task, budget, chains[0] + chains[1])
        if is_settled(task, known, budget):
            return known
        from sched_cli.solvers.parallel.machine_loads_kernel import search_loads

        return search_loads(task, chains, budget, self.work(task) / 4, known)


def work_on_loads(task: Task, log_total: float) -> float:
    """An estimate of the steps, given the logarithm of the jobs' total length in whole units.

    A state has a label for each load of all machines but one, times the root of a load for each criterion after the
    first, but no more than there are ways to share out the jobs. Identical machines have them in only one order.
    """
    first, second = _chains_of(task) or ((), ())
    jobs, machines = len(task.ids), task.useful_machines
    log_load = max(0, log_total - math.log(machines))
    more_criteria = max(0, len(task.merged_objectives) + len(task.sum_limits) - 1) if _sums_of(task) else 0
    log_labels = min((machines - 1 + more_criteria / 2) * log_load, jobs * math.log(machines) - math.log(jobs))
    log_labels -= math.lgamma(machines + 1) if task.has_identical_machines else 0
    moves = (len(first) + 1) * (len(second) + 1) * machines * (2 if second else 1)
    return _STEPS_PER_CANDIDATE * moves * math.exp(max(0, min(log_labels, _LOG_OF_MOST_LABELS)))


def first_answer(task: Task, budget: Budget, order: list[int]) -> Outcome:
    """A quick schedule, if it keeps the limits, and a quick bound."""
    if MakespanPacking().objection(task) is None:
        return PackingSearch(task, budget).outcome()
    if task.goal not in (Goal.MINIMUM, Goal.FEASIBILITY):
        return Outcome()
    schedule, bound = timetable(task, list_orders(task, order)), makespan_bound(task)
    if not keeps_limits(task, schedule):
        return Outcome(bound=bound)
    is_best = task.goal is Goal.FEASIBILITY or objective_of(task, schedule) == bound
    return optimal(schedule) if is_best else Outcome([schedule], bound=bound)


def is_settled(task: Task, outcome: Outcome, budget: Budget) -> bool:
    values = (objective_of(task, schedule) for schedule in outcome.schedules)
    return outcome.proved or any(is_good_enough(value, outcome.bound, budget.epsilon) for value in values)


def _overload(task: Task) -> str | None:
    """Why the jobs that are due by some deadline cannot be done by then, where a bound shows it."""
    grid, due = Grid(task), list[int]()
    by_deadline = sorted(task.jobs, key=grid.deadline.__getitem__)
    stages = [(tick, list(jobs)) for tick, jobs in groupby(by_deadline, grid.deadline.__getitem__)]
    for stage, (tick, jobs) in enumerate(stages):
        due += jobs
        is_tested = 0 <= tick < grid.horizon and not stage % (1 + len(stages) // _MOST_DEADLINES_TESTED)
        if is_tested and (bound := load_bound(grid, due)) > tick:
            need = f"job {task.ids[jobs[-1]]} and all that are due no later must end by {rounded_text(grid.time(tick))}"
            return f"{need}, but the machines need until {rounded_text(grid.time(bound))} for them"
    return None


def _sums_of(task: Task) -> list[Measure]:
    return [measure for measure in measures_of(task) if measure.is_sum]


def _chains_of(task: Task) -> _Chains | None:
    """_Chains whose interleavings hold a best schedule, whatever the values of the limits; None if none are known."""
    maxima = [measure for measure in task.merged_objectives if not measure.is_sum]
    if not all(map(is_makespan, maxima)):
        return None
    everyone, lengths = frozenset(task.jobs), task.times.base
    if not (sums := _sums_of(task)):
        # Each machine does best by deadline, and a makespan of all jobs depends only on the loads.
        is_whole = all(len(measure.costs) == len(everyone) for measure in maxima)
        return (sorted(task.jobs, key=lambda job: (task.deadlines[job], -lengths[job])), []) if is_whole else None
    slopes = [own for own in map(weights_of, sums) if own is not None]
    cuts = _makespan_sets(task, maxima)
    if len(slopes) < len(sums) or cuts is None or Feature.UNRELATED_MACHINES in task.features:
        return None
    weights = [tuple(own.get(job, 0) for own in slopes) for job in task.jobs]
    if cuts <= {everyone}:
        return _one_smith_order(task, weights) or _two_agreeable(task, weights)
    return _around_makespan(task, weights, *cuts) if len(cuts) == 1 else None


def _makespan_sets(task: Task, maxima: list[Measure]) -> set[frozenset[int]] | None:
    """The sets of jobs whose last completion matters; None if jobs have due dates of their own."""
    limited = [limit.measure for limit in task.limits if not limit.measure.is_sum]
    deadlines = {job: time for job, time in enumerate(task.hard_deadline) if time is not None}
    if len(set(deadlines.values())) > 1 or not all(map(is_makespan, limited)):
        return None
    return {frozenset(jobs) for jobs in (deadlines, *(measure.costs for measure in (*maxima, *limited))) if jobs}


def _one_smith_order(task: Task, weights: _Weights) -> _Chains | None:
    """An order that is Smith's for every sum is best on each machine, at any speed."""
    lengths = task.times.base
    ratios = [[divide(w, length) if length else INFINITY for w in own] for own, length in zip(weights, lengths)]
    order = sorted(task.jobs, key=lambda job: (ratios[job], lengths[job]), reverse=True)
    is_common = all(a >= b for first, second in pairwise(order) for a, b in zip(ratios[first], ratios[second]))
    return (order, []) if is_common else None


def _two_agreeable(task: Task, weights: _Weights) -> _Chains | None:
    """Two classes in which shorter jobs are no lighter, on identical machines. Jobs without weight go last.

    Each machine keeps both orders. If the machines do not merge, each chain's next job stands right behind a job of
    the other chain, and swapping both of these pairs makes no sum larger and changes no load.
    """
    if not task.has_identical_machines:
        return None
    classes: dict[tuple[bool, ...], list[int]] = {}
    for job in sorted(task.jobs, key=lambda job: (task.times.base[job], -sum(weights[job]))):
        classes.setdefault(tuple(map(bool, weights[job])), []).append(job)
    weightless = classes.pop((False,) * len(weights[0]), [])
    pairs = (pair for chain in classes.values() for pair in pairwise(chain))
    if len(classes) != 2 or any(a < b for first, second in pairs for a, b in zip(weights[first], weights[second])):
        return None
    shorter, longer = sorted(classes.values(), key=len)
    return longer + weightless[::-1], shorter


def _around_makespan(task: Task, weights: _Weights, bounded: frozenset[int]) -> _Chains | None:
    """One total completion time and one makespan, on identical machines.

    Up to the makespan a machine runs the jobs that count shortest first, and then the bounded ones that do not. After
    it no machine has two more jobs that count than another, so a job there can trade places with any longer one before
    the makespan. The unbounded jobs are therefore in one order on all machines.
    """
    if not task.has_identical_machines or len({own for own in weights if any(own)}) > 1:
        return None
    lengths = task.times.base
    order = sorted(task.jobs, key=lambda job: (0, lengths[job]) if any(weights[job]) else (1, -lengths[job]))
    inside, outside = [job for job in order if job in bounded], [job for job in order if job not in bounded]
    return (inside, outside) if outside and any(weights[outside[0]]) else (inside + outside, [])
