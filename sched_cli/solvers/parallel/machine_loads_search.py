"""Lays out the labels over machine loads, runs them and builds their schedules."""

import math

from sched_cli.model.cost import ZERO, Line
from sched_cli.model.numbers import INFINITY, Number, divide
from sched_cli.model.problem import Goal
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget, OutOfTime
from sched_cli.solvers.contract import Outcome
from sched_cli.solvers.parallel.machine_loads_chains import Chains
from sched_cli.solvers.parallel.machine_loads_kernel import Lattice, fill_loads
from sched_cli.solvers.support.kernels.tables import Tables
from sched_cli.solvers.support.labels.search import answers, fill, moves_to
from sched_cli.solvers.support.sequences import timetable
from sched_cli.solvers.support.values import is_good_enough, objective_of

_WORTH_A_NARROW_PASS = 100_000  # steps


def search_loads(task: Task, chains: Chains, budget: Budget, work: float, known: Outcome) -> Outcome:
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


def _run(tables: Tables, lattice: Lattice, chains: Chains) -> list[Schedule]:
    mode, machines, width = tables.mode, lattice.machines, lattice.machines + len(tables.measures)
    # On P and Q machines less load on one means more on another, so only labels with equal loads can be compared.
    # On R machines the last two loads are compared too, which is as many as sifting is quick for.
    keys = machines - 2 if Feature.UNRELATED_MACHINES in tables.task.features else machines
    labels = fill(
        mode,
        lattice.rows * lattice.columns,
        width,
        keys,
        lambda labels: mode.run(fill_loads, labels, lattice, tables.timing, tables.costs),
        reach=lattice.columns,
    )
    best = answers(tables, labels, range(machines, width))
    return [_schedule(tables.task, lattice, chains, moves_to(labels, label)) for label in best]


def _lattice(tables: Tables, chains: Chains) -> Lattice:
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


def _schedule(task: Task, lattice: Lattice, chains: Chains, moves: list[int]) -> Schedule:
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
