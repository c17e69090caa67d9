"""What the solvers for preemption and compression read from a task: its criteria, its windows and its relaxations."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from sched_cli.model.cost import FREE, NO_DEADLINE, Cost, Deadline
from sched_cli.model.measure import Limit, Measure
from sched_cli.model.numbers import INFINITY, Number, divide, simplify
from sched_cli.model.problem import Goal
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.support.bounds.general import GeneralBound
from sched_cli.solvers.support.conditions.criteria import is_makespan, sole_objective, weights_of
from sched_cli.solvers.support.conditions.due_jobs import jobs_with_deadlines

WINDOWS = frozenset({Feature.RELEASES, Feature.DEADLINES})
UNIFORM_MACHINES = frozenset({Feature.SEVERAL_MACHINES, Feature.SPEEDS})
ANY_MACHINES = UNIFORM_MACHINES | {Feature.UNRELATED_MACHINES, Feature.SHOP}
FLEXIBLE = frozenset({Feature.PREEMPTION, Feature.COMPRESSION})

NEEDS_PREEMPTION = "it needs preemption for every job"
NEEDS_COMPRESSION = "it is for controllable times"


def is_preemptive(task: Task) -> bool:
    return Feature.PREEMPTION in task.features and all(task.preemptive)


def misfit_for_question(task: Task, most_jobs: float = INFINITY) -> str | None:
    """For a solver of one schedule. Where completion times vary continuously, a strict bound can leave no best one."""
    if task.goal not in (Goal.MINIMUM, Goal.FEASIBILITY) or any(limit.strict for limit in task.limits):
        return "it finds a minimum or any schedule, within bounds that are not strict"
    return f"it takes at most {most_jobs} jobs" if len(task.ids) > most_jobs else None


def misfit_for_compression(task: Task, most_jobs: float = INFINITY) -> str | None:
    return misfit_for_question(task, most_jobs) if Feature.COMPRESSION in task.features else NEEDS_COMPRESSION


def misfit_for_linear_costs(task: Task) -> str | None:
    if Feature.COMPRESSION not in task.features:
        return NEEDS_COMPRESSION
    if linear_costs(task) is None:
        return "it minimises sum wC + sum cx, and on one machine the makespan with them, without bounds"
    return None


def misfit_for_one_maximum(task: Task) -> str | None:
    if not is_preemptive(task):
        return NEEDS_PREEMPTION
    if objection := misfit_for_question(task):
        return objection
    if task.sum_limits or len(task.objectives) > 1 or any(measure.is_sum for measure in task.objectives):
        return "it minimises one maximum, with no bound on a sum"
    return None


def misfit_for_sum_around_deadlines(task: Task) -> str | None:
    """For the total completion time of some jobs, where only the others have deadlines."""
    if objection := misfit_for_question(task):
        return objection
    measure = sole_sum(task)
    if not measure or not (weights := weights_of(measure)) or len(set(weights.values())) > 1:
        return "it minimises the total completion time and any cost of compression, with no bound on a sum"
    if not jobs_with_deadlines(task).isdisjoint(weights):
        return "the jobs whose completion counts cannot have deadlines"
    return None


def sole_sum(task: Task) -> Measure | None:
    """The objective, if it is one sum and no sum is bounded."""
    measure = sole_objective(task)
    return measure if measure and measure.is_sum and not task.sum_limits else None


def costly_jobs(measure: Measure) -> dict[int, Cost]:
    """The costs that are not always 0."""
    return {job: cost for job, cost in measure.costs.items() if cost != FREE}


class LinearCosts(NamedTuple):
    """By job, the cost of ending a unit of time later, and that of a unit of compression."""

    weights: list[Number]
    prices: list[Number]


def linear_costs(task: Task) -> LinearCosts | None:
    """For a minimum without bounds or release dates. One machine's makespan counts as a discount on compression."""
    if task.goal is not Goal.MINIMUM or task.limits:
        return None
    weights: list[Number] = [0] * len(task.ids)
    prices = weights.copy()
    for measure in task.merged_objectives:
        if (slopes := weights_of(measure)) is None:
            return None
        if measure.is_sum:
            weights = [slopes.get(job, 0) for job in task.jobs]
            prices = [measure.compression_prices.get(job, 0) for job in task.jobs]
        elif task.machines == 1 and is_makespan(measure) and len(measure.costs) == len(task.ids):
            discount = divide(slopes.get(0, 0), task.speeds[0])
            prices = [price - discount for price in prices]
        else:
            return None
    return LinearCosts(weights, prices)


def interruptible(task: Task) -> Sequence[bool]:
    """By job, whether it may be interrupted to some purpose."""
    return task.preemptive if Feature.PREEMPTION in task.features else [False] * len(task.ids)


def shortest_lengths(task: Task) -> list[Number]:
    """By job, its length when fully compressed."""
    return [length - most for length, most in zip(task.times.base, task.most_compression)]


def predecessors(task: Task) -> list[list[int]]:
    before: list[list[int]] = [[] for _ in task.ids]
    for first, second in task.precedence:
        before[second].append(first)
    return before


def respecting_precedence(order: Sequence[int], before: Sequence[Sequence[int]]) -> list[int]:
    """The order, with each job's predecessors brought forward as far as needed."""
    placed: dict[int, None] = {}
    stack = list(reversed(order))
    while stack:
        if missing := [job for job in before[stack[-1]] if job not in placed]:
            stack += missing
        else:
            placed[stack.pop()] = None
    return list(placed)


def inherited_windows(task: Task) -> tuple[list[Number], list[Deadline]]:
    """Each job is released no sooner than its predecessors, and due no later than its successors."""
    release, deadlines = list(task.release), list(task.deadlines)
    if task.precedence:
        before = predecessors(task)
        order = respecting_precedence(task.jobs, before)
        for job in order:
            release[job] = max([release[job], *(release[other] for other in before[job])])
        for job in reversed(order):
            for other in before[job]:
                deadlines[other] = min(deadlines[other], deadlines[job])
    return release, deadlines


def missed_window(task: Task) -> str | None:
    """Why there is no schedule, if some job misses its deadline even when it has the machines to itself."""
    fastest = max(task.speeds)
    for job, (length, deadline) in enumerate(zip(shortest_lengths(task), task.deadlines)):
        if deadline != NO_DEADLINE and not deadline.admits(task.release[job] + divide(length, fastest)):
            return f"{task.ids[job]} cannot end in time even if it runs first"
    return None


_PARALLEL = {Feature.SEVERAL_MACHINES, Feature.PREEMPTION}


def looser_tasks(task: Task) -> Iterator[Task]:
    """Each drops one more constraint. Their minimum is a bound, and if one is infeasible the task is."""
    if task.features & {Feature.RELEASES, Feature.SEVERAL_MACHINES}:
        task = replace(task, preemptive=[True] * len(task.ids), features=task.features | {Feature.PREEMPTION})
    if task.machines > 1:
        task = replace(task, precedence=(), features=task.features - {Feature.PRECEDENCE})
    maxima = [limit for limit in task.limits if not limit.measure.is_sum]
    yield task.asking(Goal.FEASIBILITY, [], maxima)
    if task.goal is not Goal.MINIMUM:
        return
    yield task.asking(Goal.MINIMUM, task.objectives, maxima)
    undated = task.features - {Feature.DEADLINES, Feature.PRECEDENCE}
    task = replace(task, limits=(), hard_deadline=[None] * len(task.ids), precedence=(), features=undated)
    yield task
    if Feature.RELEASES in undated:
        dropped = {Feature.RELEASES} if task.machines > 1 else {Feature.RELEASES, Feature.PREEMPTION}
        yield replace(task, release=[task.start] * len(task.ids), features=undated - dropped)


def quick_bound(task: Task, measure: Measure) -> Number:
    """As if compression were free. In a shop, each machine on its own gives a bound too."""
    # The features stay, since they tell the bound that a job can end between two whole times.
    views = [replace(with_fixed_times(task, task.most_compression), features=task.features)]
    for machine in range(task.machines if Feature.SHOP in task.features else 0):
        loads = [sum(visit.length for visit in route if visit.machine == machine) for route in task.routes]
        views.append(
            replace(task, machines=1, speeds=[1], listed_operations=None, times=task.times._replace(base=loads))
        )
    return max(GeneralBound(view).of(measure) for view in views)


def preemption_is_useless(task: Task) -> bool:
    """As for sum wC on identical machines (McNaughton, 1959) and Cmax in F2 (Gonzalez and Sahni, 1978)."""
    measure = sole_objective(task)
    if measure is None or task.limits or not all(cost.as_line() for cost in measure.costs.values()):
        return False
    if measure.is_sum:
        return task.features == _PARALLEL
    is_flow_shop = task.features == _PARALLEL | {Feature.SHOP} and task.problem.environment == "F"
    return is_flow_shop and task.machines == 2 and is_makespan(measure) and len(measure.costs) == len(task.ids)


def with_fixed_times(task: Task, compression: Sequence[Number]) -> Task:
    """The task without preemption, and with this compression. Its objectives leave out what that costs."""

    def of_times(measure: Measure) -> Measure:
        if not measure.compression_prices:
            return measure
        return Measure(measure.name, True, measure.costs or dict.fromkeys(task.jobs, FREE))

    def paid(measure: Measure) -> Number:
        return sum(price * compression[job] for job, price in measure.compression_prices.items())

    return replace(
        task,
        features=task.features - FLEXIBLE,
        times=task.times._replace(base=[simplify(length - cut) for length, cut in zip(task.times.base, compression)]),
        preemptive=[False] * len(compression),
        most_compression=[0] * len(compression),
        objectives=tuple(map(of_times, task.objectives)),
        limits=tuple(Limit(of_times(measure), value - paid(measure), strict) for measure, value, strict in task.limits),
    )
