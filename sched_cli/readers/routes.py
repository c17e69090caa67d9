"""Routes as files give them: with machines from 0, or under a problem whose times go by machine (F, O and R)."""

from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from sched_cli.model.errors import Fault, InputError, listing
from sched_cli.model.instance import Instance, Job
from sched_cli.model.limits import MAX_MACHINES
from sched_cli.model.machine_labels import MachineLabel, machine_numbers
from sched_cli.model.problem import Problem
from sched_cli.notation import parse


def fit_routes(instance: Instance, file_problem: object) -> Instance:
    """Raises InputError if the problem cannot hold a route. `file_problem` is the one that --problem has replaced."""
    labels = {label for job in instance.jobs for label in job.route or ()}
    if not labels or (problem := _parsed(instance.problem)) is None or not problem.has_time_lists:
        return instance
    # Under a file's own F, O or R, `p` goes by machine already, and a route is ignored.
    if (own := _parsed(file_problem)) and "J" not in (own.environment, problem.environment):
        return instance
    names = instance.machine_names
    numbers = machine_numbers(labels, names)
    is_from_zero = 0 in labels and not names
    stated = len(names) if isinstance(instance.machines, tuple) else instance.machines
    count = min(stated or problem.machines or max([0, *numbers.values()]) + is_from_zero, MAX_MACHINES)
    if is_from_zero:
        instance = instance.model_copy(update={"machines": tuple(map(str, range(count)))})
        numbers = machine_numbers(labels, instance.machine_names)
    return instance if problem.environment == "J" else _by_machine(instance, problem, numbers, count)


def _parsed(problem: object) -> Problem | None:
    """None for a wrong string, which binding reports."""
    try:
        return parse(problem) if isinstance(problem, str) else None
    except InputError:
        return None


def _by_machine(instance: Instance, problem: Problem, numbers: dict[MachineLabel, int], count: int) -> Instance:
    """Each time of a route moves to the place of its machine."""
    visits = []
    for index, (name, job) in enumerate(zip(instance.job_ids, instance.jobs)):
        route = [numbers.get(label, 0) for label in job.route or ()]
        times = job.p if isinstance(job.p, tuple) else (job.p,)
        if fault := _route_fault(route, len(times), count):
            raise InputError(Fault(f"the route of job {name} {fault}", ("jobs", index, "route")))
        visits.append(dict(zip(route, times)))
    labels = dict(enumerate(instance.machine_names or map(str, range(1, count + 1)), 1))
    order = _flow_order([list(own) for own in visits], labels) if problem.environment == "F" else list(labels)
    jobs = [
        Job(**job.model_dump(exclude={"route", "p"}, exclude_unset=True), p=tuple(map(own.get, order)))
        for job, own in zip(instance.jobs, visits)
    ]
    machines = instance.machines if order == list(labels) else tuple(map(labels.get, order))
    return instance.model_copy(update={"jobs": jobs, "machines": machines})


def _route_fault(route: list[int], times: int, machines: int) -> str | None:
    if len(route) != times:
        return "differs in length from its times; give a machine for each time"
    if not all(1 <= machine <= machines for machine in route):
        return f"names a machine that is not there; the problem has {machines}"
    if len(set(route)) < len(route):
        return "visits a machine twice, which only a job shop allows; write J for the machines"
    return None


def _flow_order(routes: list[list[int]], labels: dict[int, str]) -> list[int]:
    """An order of the machines that every route keeps: that of their numbers, if it will do."""
    pairs = dict.fromkeys(pair for route in routes for pair in pairwise(route))
    if all(before < after for before, after in pairs):
        return list(labels)
    graph = TopologicalSorter[int](dict.fromkeys(labels, ()))
    for before, after in pairs:
        graph.add(after, before)
    try:
        return list(graph.static_order())
    except CycleError as error:
        cause = f"the routes visit the machines {listing(labels[number] for number in error.args[1][1:])}"
        raise InputError(f"{cause} in different orders, so this is no flow shop; write J for the machines") from None
