"""The annealing walk for any plant with fixed times: shops, resources, earliness and all that goes with them."""

from dataclasses import replace
from fractions import Fraction
from itertools import accumulate
from random import Random

from sched_cli.model.numbers import Number, divide
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.contract import SHOP_FEATURES
from sched_cli.solvers.general.local_search import agenda_state as state
from sched_cli.solvers.general.local_search.agenda import REJECTED, Agenda, Entry
from sched_cli.solvers.general.local_search.agenda_kernel import anneal
from sched_cli.solvers.general.local_search.agenda_state import Walk, Works
from sched_cli.solvers.general.local_search.annealing import Walker
from sched_cli.solvers.shops.dispatch_rules import WHOLE_JOBS, punctual_ends
from sched_cli.solvers.support.kernels import Array
from sched_cli.solvers.support.kernels.tables import Tables
from sched_cli.timing import idle
from sched_cli.timing.plant import Profile

_FINEST_HOLD = 10**6  # parts of a tick
# Rough steps for timing one operation, and what each feature adds.
_CLASSICAL_STEPS, _STEPS = 8, 16
_MORE_STEPS = {
    Feature.CHANGEOVERS: 6,
    Feature.BREAKS: 25,
    Feature.RESOURCES: 100,
    Feature.NO_WAIT: 40,
    Feature.FALLING_COSTS: 50,
}


def agenda_tables(task: Task, budget: Budget, work: float) -> Tables:
    """Where each job has a machine to itself, one machine stands for all."""
    if task.has_machine_for_each_job:
        task = replace(task, machines=1, speeds=task.speeds[:1], calendars=task.calendars[:1])
    return Tables(task, budget, work, in_floats=True)


class AgendaWalker(Walker[Agenda]):
    """A move shifts operations in the list, gives one another machine or rejects a job. Then all are timed again."""

    cold, steps_to_recover, first_cycle = 5e-3, 1_000, 100_000

    def __init__(self, task: Task, tables: Tables, random: Random) -> None:
        self._task, mode = task, tables.mode
        self._steps = [(job, step) for job, own in enumerate(tables.task.operations) for step in range(len(own))]
        count, jobs, machines = len(self._steps), len(task.ids), tables.machines
        super().__init__(tables, random, count, 1, mode.number_zeros(3, count))
        self.lateness, self._works = len(tables.measures), _works_of(task, tables)
        # Where the machines of an operation are alike, the one that ends it first does as well as any.
        are_alike = task.has_identical_machines or (task.problem.environment == "FF" and not task.calendars)
        self._chooses_freely = self._works.has_choices and are_alike and not task.changeovers
        choices = len(self._works.choice) / count if self._chooses_freely else 1
        each = (
            _CLASSICAL_STEPS if _is_classical(task) else _STEPS + sum(_MORE_STEPS.get(own, 0) for own in task.features)
        )
        self._steps_per_list = int(count * choices * each)
        resources = len(tables.timing.plant.capacity) if tables.timing.plant else 0
        room = 2 * count + 2 if resources else 1
        self._walk = Walk(
            operations=mode.index_zeros(2, state.BLOCKER + 1, count),
            jobs=mode.index_zeros(2, state.LAST + 1, jobs),
            times=mode.number_zeros(2, state.SETUPS + 1, count),
            machines=mode.index_zeros(state.LAST_ON + 1, machines),
            free=mode.number_zeros(machines),
            flags=mode.index_zeros(jobs + machines),
            held=mode.index_zeros(count),
            chain=mode.number_zeros(idle.ROWS, count + 1),
            profile=Profile(
                mode.indices([1]), mode.numbers([tables.timing.start] * room), mode.index_zeros(room, resources)
            ),
            dates=_dates_of(tables),
            columns=self.columns,
            dials=self.dials,
            chance=self.chance,
        )

    def load(self, solution: Agenda) -> None:
        if _is_classical(self._task):
            self._walk.operations[:, state.MACHINE] = self._works.choice
        first, (operations, _), (jobs, _) = self._works.first_operation, self._walk.operations, self._walk.jobs
        numbers: dict[int, int] = {}
        for place, (job, step, machine, _) in enumerate(solution.entries):
            if machine != REJECTED and self._task.has_identical_machines:
                machine = numbers.setdefault(machine, len(numbers)) if self._works.shares_machines else 0
            operations[state.ORDER, place], jobs[state.SHUNS, job] = first[job] + step, int(machine == REJECTED)
            is_free = machine == REJECTED or self._chooses_freely
            operations[state.WISH, first[job] + step] = state.ANY_MACHINE if is_free else machine

    def walk(self, budget: Budget, steps: int, hot: float, cold: float) -> None:
        mode, costs, cost = replace(self.tables.mode, budget=budget), self.tables.costs, self._steps_per_list
        mode.run(anneal, self._works, self._walk, self.archive, self.timing, costs, cost, steps, hot, cold)

    def solution(self, index: int) -> Agenda:
        entries = []
        for operation, machine, hold in zip(*self.archive.solutions[index].tolist()):
            job, step = self._steps[int(operation)]
            machine = int(machine) if self._works.shares_machines or machine == REJECTED else job
            start = divide(Fraction(hold).limit_denominator(_FINEST_HOLD), self.tables.ticks) if hold else 0
            entries.append(Entry(job, step, machine, start))
        return Agenda(entries)

    def latest_end(self) -> float:
        return float(self._walk.times[:, state.READY].max())


def _is_classical(task: Task) -> bool:
    return Feature.SHOP in task.features and task.features <= SHOP_FEATURES | {Feature.PERMUTATION}


def _works_of(task: Task, tables: Tables) -> Works:
    mode, features, arcs = tables.mode, task.features, sorted(task.precedence)
    routes = list(tables.task.operations)
    choices = [[machine for machine in own if machine < tables.machines] for route in routes for own in route]
    leasts = [[min(own.values()) * tables.ticks for own in route] for route in routes]
    successors = [0] * len(task.ids)
    for before, _ in arcs:
        successors[before] += 1
    return Works(
        job=mode.indices([job for job, route in enumerate(routes) for _ in route]),
        length=mode.numbers([length for own in leasts for length in own] if _is_classical(task) else []),
        tail=mode.numbers([sum(own) - done for own in leasts for done in accumulate(own)]),
        first_choice=mode.indices([0, *accumulate(map(len, choices))]),
        choice=mode.indices([machine for own in choices for machine in own]),
        first_operation=mode.indices([0, *accumulate(map(len, routes))]),
        is_optional=mode.indices([job in task.rejection_prices for job in task.jobs]),
        first_successor=mode.indices([0, *accumulate(successors)]),
        successor=mode.indices([after for _, after in arcs]),
        lag=mode.numbers([tables.lag(*arc) for arc in arcs]),
        prices=tables.prices,
        is_open=task.is_open_shop,
        pairs_jobs=task.problem.environment in ("F", "FF") and not arcs and features.isdisjoint(WHOLE_JOBS),
        moves_jobs=not features.isdisjoint(WHOLE_JOBS),
        is_no_wait=Feature.NO_WAIT in features,
        is_blocking=Feature.BLOCKING in features,
        shares_machines=not task.has_machine_for_each_job,
        may_idle=Feature.FALLING_COSTS in features,
        has_resources=Feature.RESOURCES in features,
        has_families=task.changeovers is not None and len(set(task.changeovers.kind)) < len(task.ids),
        has_choices=any(own[1:] for own in choices),
        may_reject=bool(task.rejection_prices),
    )


def _dates_of(tables: Tables) -> Array:
    task = tables.task
    dues = {job: cost.breaks[0] for measure in tables.measures for job, cost in measure.costs.items() if cost.breaks}
    dues |= punctual_ends(task)
    earliest: list[Number] = list(task.release)
    for measure, value, _ in task.sum_limits:
        for job, cost in () if measure.is_sum else measure.costs.items():
            if early := cost.as_earliness():
                earliest[job] = max(earliest[job], early[0] - divide(value, early[1]))
    rows = [dues.get(job, task.start) for job in task.jobs], earliest, [length or 1 for length in task.times.base]
    slopes = [0] * len(task.ids)
    return tables.mode.numbers([*([time * tables.ticks for time in row] for row in rows), slopes, slopes])
