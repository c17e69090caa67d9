"""Easier tasks beside a hard one. Looser ones give bounds and orders to start from; a tighter one gives schedules."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from sched_cli.model.cost import FREE
from sched_cli.model.measure import Limit, Measure
from sched_cli.model.numbers import Number, simplify
from sched_cli.model.problem import Goal
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.preemption.conditions import FLEXIBLE
from sched_cli.solvers.support.bounds.general import GeneralBound
from sched_cli.solvers.support.conditions.criteria import is_makespan, sole_objective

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
