"""Runs the labels of `machine_loads`, and builds their schedules."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from sched_cli.model.cost import ZERO, Line
from sched_cli.model.numbers import INFINITY, Number, divide
from sched_cli.model.problem import Goal
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget, OutOfTime
from sched_cli.solvers.contract import Outcome
from sched_cli.solvers.support.kernels import Array, Value, inlined, kernel
from sched_cli.solvers.support.kernels.tables import Costs, Tables, charged
from sched_cli.solvers.support.labels import OPEN_STATE, Labels, append, close_state, is_full
from sched_cli.solvers.support.labels.search import answers, fill, moves_to
from sched_cli.solvers.support.values import is_good_enough, objective_of
from sched_cli.timing.rule import Timing
from sched_cli.timing.timetables import timetable

_WORTH_A_NARROW_PASS = 100_000  # steps


class Lattice(NamedTuple):
    """A label is the time at which each machine is free, in rising order if they are identical, and then the criteria.

    A move is twice the machine's place in the label, plus the chain.
    """

    machines: int
    are_identical: bool
    rows: int  # one more than the jobs of the first chain
    columns: int  # and likewise for the second
    jobs: Array  # by chain and position
    least: Array  # by chain, position and criterion: the rest of the chain adds at least least + weight * t to a sum,
    weight: Array  # if no machine is free before t
    latest: Value  # no machine need run longer
    spread: Value  # the most by which two loads may differ
    cutoff: Value  # the most that the objectives may add up to


def search_loads(task: Task, chains: Sequence[list[int]], budget: Budget, work: float, known: Outcome) -> Outcome:
    """Improve on what is known. A first pass that keeps the loads close together finds a schedule to prune by."""
    tables = Tables(task, budget, work)
    lattice, schedules = _lattice(tables, chains), list(known.schedules)
    spreads = [INFINITY]
    if lattice.are_identical and work > _WORTH_A_NARROW_PASS and task.goal in (Goal.MINIMUM, Goal.FEASIBILITY):
        spreads.insert(0, max(tables.timing.base[0].tolist()))
    for spread in spreads:
        cutoff = INFINITY
        if schedules and task.goal is Goal.MINIMUM:
            budget.report(value := min(objective_of(task, schedule) for schedule in schedules), known.bound)
            if is_good_enough(value, known.bound, budget.epsilon):
                return Outcome(schedules, value == known.bound, known.bound, tables.mode.floating)
            cutoff = tables.most(value * tables.units[0], strict=True)
        elif schedules:
            break
        number = tables.mode.number
        try:
            schedules += _run(tables, lattice._replace(spread=number(spread), cutoff=number(cutoff)), chains)
        except (OutOfTime, MemoryError):
            if not schedules:
                raise
            return Outcome(schedules, False, known.bound, tables.mode.floating)
    return Outcome(schedules, True, None, tables.mode.floating)


def _run(tables: Tables, lattice: Lattice, chains: Sequence[list[int]]) -> list[Schedule]:
    mode, machines, width = tables.mode, lattice.machines, lattice.machines + len(tables.measures)
    # On P and Q machines less load on one means more on another, so only labels with equal loads can be compared.
    # On R machines the last two loads are compared too, which is as many as sifting is quick for.
    keys = machines - 2 if Feature.UNRELATED_MACHINES in tables.task.features else machines
    labels = fill(
        mode,
        lattice.rows * lattice.columns,
        width,
        keys,
        lambda labels: mode.run(_fill_loads, labels, lattice, tables.timing, tables.costs),
        reach=lattice.columns,
    )
    best = answers(tables, labels, range(machines, width))
    return [_schedule(tables.task, lattice, chains, moves_to(labels, label)) for label in best]


def _lattice(tables: Tables, chains: Sequence[list[int]]) -> Lattice:
    task, mode, longest = tables.task, tables.mode, max(map(len, chains))
    identical, latest = task.has_identical_machines, INFINITY
    if identical:
        # A job that starts after another machine is done can move there.
        lengths = [task.duration(job) for job in task.jobs]
        most_load = divide(sum(lengths) - max(lengths), tables.machines) + max(lengths)
        latest = tables.most((task.start + most_load) * tables.ticks)
    rests = [_bounds_on_rests(tables, chain) for chain in chains]
    padded = [own + own[-1:] * (longest + 1 - len(own)) for own in rests]
    return Lattice(
        machines=tables.machines,
        are_identical=identical,
        rows=len(chains[0]) + 1,
        columns=len(chains[1]) + 1,
        jobs=mode.indices([chain + [0] * (longest - len(chain)) for chain in chains]),
        least=mode.numbers([[[line.intercept for line in row] for row in own] for own in padded]),
        weight=mode.numbers([[[line.slope for line in row] for row in own] for own in padded]),
        latest=mode.number(latest),
        spread=mode.infinity,
        cutoff=mode.infinity,
    )


def _bounds_on_rests(tables: Tables, chain: list[int]) -> list[list[Line]]:
    """By position and criterion, a line in t below what the rest of the chain adds to a sum from time t on.

    A chain is in Smith's order. Its jobs cost no less than each alone on the fastest machine, and no less than all in
    a row on one machine with the total speed, plus half their own lengths (Eastman, Even and Isaacs, 1964).
    """
    task, ticks = tables.task, tables.ticks
    speed, top_speed = sum(task.speeds[: tables.machines]), max(task.speeds)
    half_gain = divide(divide(1, top_speed) - divide(1, speed), 2)
    rests: list[list[Line]] = [[] for _ in range(len(chain) + 1)]
    for measure, unit in zip(tables.measures, tables.units):
        weight: Number = 0  # these are sums over the rest: of w,
        constant: Number = 0  # of the intercepts,
        own: Number = 0  # of w p,
        queued: Number = 0  # and of w times the length of the rest up to and with the job
        rests[-1].append(ZERO)
        for position, job in reversed(list(enumerate(chain))):
            if measure.is_sum and job in measure.costs:
                (slope, intercept), length = measure.costs[job].lines[0], task.times.base[job]
                weight, constant, own = weight + slope, constant + intercept, own + slope * length
                queued += weight * length if slope else 0
            least = unit * (constant + max(divide(own, top_speed), divide(queued, speed) + own * half_gain))
            rests[position].append(Line(divide(weight * unit, ticks), math.ceil(least) if tables.is_whole else least))
    return rests


def _schedule(task: Task, lattice: Lattice, chains: Sequence[list[int]], moves: list[int]) -> Schedule:
    orders: list[list[int]] = [[] for _ in range(lattice.machines)]
    loads: list[Number] = [0] * lattice.machines
    waiting, machines = [iter(chain) for chain in chains], list(range(lattice.machines))
    for move in moves:
        place, chain = divmod(move, 2)
        machine, job = machines[place], next(waiting[chain])
        orders[machine].append(job)
        loads[machine] += task.duration(job, machine)
        if lattice.are_identical:
            machines.sort(key=loads.__getitem__)
    return timetable(task, orders)


@kernel
def _fill_loads(alarm: Array, labels: Labels, lattice: Lattice, timing: Timing, costs: Costs) -> None:
    machines, candidate = lattice.machines, labels.candidate
    while labels.cursor[OPEN_STATE] < lattice.rows * lattice.columns:
        state = labels.cursor[OPEN_STATE]
        row, column = divmod(state, lattice.columns)
        if not state:
            for entry in range(len(candidate)):
                candidate[entry] = timing.start if entry < machines else costs.empty[entry - machines]
            append(labels, -1, 0)
        for move in range(2 * machines):
            machine, chain = divmod(move, 2)
            done, source = (column, state - 1) if chain else (row, state - lattice.columns)
            if not done:
                continue
            job = lattice.jobs[chain, done - 1]
            for label in range(labels.first[source], labels.first[source + 1]):
                if alarm[0]:
                    return
                is_allowed = _extend(labels, label, job, machine, lattice, timing, costs)
                if is_allowed and _is_promising(candidate, row, column, lattice, costs):
                    append(labels, label, move)
        if is_full(labels):
            return
        close_state(labels)


@inlined
def _extend(labels: Labels, label: int, job: int, machine: int, lattice: Lattice, timing: Timing, costs: Costs) -> bool:
    """Make the candidate that adds the job to the machine, unless that is barred or done by another move."""
    values, candidate, machines = labels.values, labels.candidate, lattice.machines
    end = values[label, machine] + timing.base[machine, job]
    if end > timing.deadline[job] or end > lattice.latest:
        return False
    if lattice.are_identical and machine and values[label, machine - 1] == values[label, machine]:
        return False
    for other in range(machines):
        candidate[other] = values[label, other]
    while lattice.are_identical and machine + 1 < machines and candidate[machine + 1] < end:
        candidate[machine] = candidate[machine + 1]
        machine += 1
    candidate[machine] = end
    for criterion in range(len(costs.is_sum)):
        candidate[machines + criterion] = charged(costs, criterion, values[label, machines + criterion], job, end)
    return not candidate[machines - 1] - candidate[0] > lattice.spread


@inlined
def _is_promising(candidate: Array, row: int, column: int, lattice: Lattice, costs: Costs) -> bool:
    earliest, total = candidate[0], 0 * candidate[0]
    for machine in range(lattice.machines):
        earliest = min(earliest, candidate[machine])
    for criterion in range(len(costs.is_sum)):
        value = candidate[lattice.machines + criterion]
        value += lattice.least[0, row, criterion] + lattice.least[1, column, criterion]
        value += (lattice.weight[0, row, criterion] + lattice.weight[1, column, criterion]) * earliest
        if value > costs.ceiling[criterion]:
            return False
        if criterion < costs.objectives:
            total += value
    return not total > lattice.cutoff
