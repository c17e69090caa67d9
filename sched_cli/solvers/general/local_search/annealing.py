"""Runs the annealing kernel in cycles of heating and cooling, each longer than the last."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate, count
from random import Random

from sched_cli.model.numbers import INFINITY, common_denominator, is_infinite
from sched_cli.model.problem import Goal
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.general.local_search import annealing_state as state
from sched_cli.solvers.general.local_search.annealing_kernel import anneal
from sched_cli.solvers.general.local_search.annealing_state import ABSENT, Archive, Model, Walk
from sched_cli.solvers.general.local_search.lineup import JOINS, Lineup
from sched_cli.solvers.general.local_search.priorities import Estimates
from sched_cli.solvers.support.kernels import Array
from sched_cli.solvers.support.kernels.chance import STATES
from sched_cli.solvers.support.kernels.tables import Tables
from sched_cli.solvers.support.values import front_room, spread_out

_FIRST_CYCLE = 20_000  # steps for each job
_GROWTH, _LATE_GROWTH = 1.3, 1.05  # until cycles are fully heated, and then
_SLACK = 0.3  # of the capacity
# Shares of uphill moves that are accepted.
_HOT, _WARM, _COLD = 0.2, 0.03, 2e-4
# A cycle is fully heated only if it has this many steps for each pair of jobs; a shorter one could not recover.
_STEPS_TO_RECOVER = 5_000
_JOLT = 1e5  # heat enough for any move, such as that of a whole family; it fades in a few hundred
_LEAST_HEAT_FOR_JOLT = 0.1
_LEAST_COOLING = 0.1  # a cycle ends with at most this share of its first acceptance
_WEIGHTS_OF_EXCESS = 1, 0.05
# For a front.
_SHARE_OF_EXTREMES = 0.15  # among the cycles
_CYCLES_TO_DOUBLE = 50
_FAINT, _NOTABLE = 1e-3, 0.1  # weights of the criteria that a cycle does not aim at

_GEOMETRIC_GROWTH = 1e4  # of the makespan, over what it would be without deterioration
_LARGEST_CAPACITY = 2**50


class Annealer:
    """For a minimum, or for any schedule within the limits."""

    def __init__(self, tables: Tables, start: Lineup, random: Random) -> None:
        self.tables, self.model, self.random = tables, model_of(tables), random
        self.timing = tables.timing._replace(scratch=tables.timing.scratch.copy())
        self.walk = new_walk(tables, self.model, random)
        self.archive = new_archive(tables)
        self.length = float(_FIRST_CYCLE * len(start.jobs))
        self.done = 0.0  # steps of this cycle
        self.hottest = _HOT
        self.last_points: list[list[float]] = []
        self.visit(tables.mode.budget, start)
        self._set_scales()

    def advance(self, budget: Budget, steps: int) -> None:
        while steps > 0 and not budget.expired():
            if self.done >= self.length:
                self.begin_cycle()
                self.done = 0
            stretch = min(steps, math.ceil(self.length - self.done))
            self._walk(budget, stretch, self._acceptance(self.done), self._acceptance(self.done + stretch))
            self.done += stretch
            steps -= stretch

    def points(self) -> list[list[float]]:
        kept = self.archive.points[: self.archive.size[0]].tolist()
        return [[value / unit for value, unit in zip(point, [*self.tables.units, 1])] for point in kept]

    def solution(self, index: int) -> Lineup:
        return Lineup(*self.archive.lineups[index].tolist())

    def visit(self, budget: Budget, lineup: Lineup) -> None:
        """Go to the lineup, and archive it if it deserves that."""
        load(self.tables.task, self.model, self.walk, lineup)
        self._walk(budget, 0, _COLD, _COLD)

    def begin_cycle(self) -> None:
        """Cycles differ at random in what no one setting suits for all data."""
        self.length *= _GROWTH if self._heat() < 1 else _LATE_GROWTH
        self.hottest = self.random.choice([_HOT, _WARM])
        if self.model.overflow != state.ABSENT:
            self.model = self.model._replace(slack=int(self.model.capacity * self.random.choice([0, _SLACK])))
        if self.model.excess != state.ABSENT:
            self.walk.columns[state.WEIGHT, self.model.excess] = self.random.choice(_WEIGHTS_OF_EXCESS)
        is_stuck, self.last_points = self.points() == self.last_points, self.points()
        if is_stuck and self._heat() > _LEAST_HEAT_FOR_JOLT and self.random.random() < 0.5:
            self.walk.dials[state.TEMPERATURE] *= _JOLT

    def _heat(self) -> float:
        """The share of the full heat that a cycle of this length can recover from."""
        return min(1, self.length / (_STEPS_TO_RECOVER * len(self.walk.facts) ** 2))

    def _acceptance(self, done: float) -> float:
        hot = min(self.hottest, _HOT * self._heat())
        return float(hot * min(_COLD / hot, _LEAST_COOLING) ** (done / self.length))

    def _walk(self, budget: Budget, steps: int, first: float, last: float) -> None:
        mode, costs = replace(self.tables.mode, budget=budget), self.tables.costs
        mode.run(anneal, self.model, self.walk, self.archive, self.timing, costs, steps, first, last)

    def _set_scales(self) -> None:
        """First guesses from the start's values; the walk corrects them."""
        columns, model, jobs = self.walk.columns, self.model, len(self.walk.facts)
        totals, empties = columns[state.TOTAL].tolist(), columns[state.EMPTY].tolist()
        scales = [_finite(abs(total - empty)) for total, empty in zip(totals, empties)]
        if model.lateness != state.ABSENT:
            scales[model.lateness] = _finite(
                float(self.walk.facts[:, state.PRESENT, state.END].max()) - self.timing.start
            )
        if model.is_geometric:
            scales = [1.0] * len(scales)
        objective = sum(scales[: self.tables.costs.objectives]) or 1.0
        columns[state.PENALTY] = columns[state.USUAL_PENALTY] = [objective / scale for scale in scales]
        self.walk.dials[state.TEMPERATURE] = objective / (10 * jobs**3)


class FrontAnnealer(Annealer):
    """Each cycle starts at a point of the archive, and tries to beat it or to fill a gap beside it."""

    def __init__(self, tables: Tables, starts: Sequence[Lineup], random: Random) -> None:
        super().__init__(tables, starts[0], random)
        for start in starts[::-1]:
            self.visit(tables.mode.budget, start)
        self.cycles = 0

    def begin_cycle(self) -> None:
        self.cycles += 1
        self.length = _FIRST_CYCLE * len(self.walk.facts) * (1 + self.cycles / _CYCLES_TO_DOUBLE)
        if not self.archive.size[0] or self.archive.points.shape[1] == 1:
            return
        self._thin()
        points = self.archive.points[: self.archive.size[0]].tolist()
        spans, columns = list(zip(*points)), self.walk.columns
        lead, chosen, caps = self._aim(points, spans)
        # The others count a little, so that the walk ends on a point that is not dominated.
        side_weight = _FAINT if min(caps) == INFINITY else self.random.choice([_FAINT, _NOTABLE])
        for axis, (span, cap) in enumerate(zip(spans, caps)):
            width = _finite(max(span) - min(span))
            columns[state.CAP, axis] = min(cap, columns[state.CEILING, axis])
            columns[state.WEIGHT, axis] = (1 if axis == lead else side_weight) / width
            if not self.model.is_geometric:
                columns[state.PENALTY, axis] = columns[state.USUAL_PENALTY, axis] = 2 / width
        self.walk.dials[state.TEMPERATURE] = 0.1 / len(self.walk.facts) ** 2
        load(self.tables.task, self.model, self.walk, self.solution(chosen))

    def _aim(self, points: list[list[float]], spans: list[tuple[float, ...]]) -> tuple[int, int, list[float]]:
        """The criterion to lower, the point to start from, and how high each criterion may go."""
        lead, other = self.random.sample(range(len(spans)), 2)
        if self.random.random() < _SHARE_OF_EXTREMES:
            return lead, spans[lead].index(min(spans[lead])), [INFINITY] * len(spans)
        chosen = self.random.randrange(len(points))
        caps = list(points[chosen])
        caps[lead] = INFINITY
        if self.random.random() < 0.5:  # aim into the gap, just short of the next point
            neighbour = min((value for value in spans[other] if value > caps[other]), default=INFINITY)
            caps[other] = min(neighbour - self.model.resolution, neighbour * (1 - math.copysign(1e-9, neighbour)))
        return lead, chosen, caps

    def _thin(self) -> None:
        """Leave room in the archive for what the next cycle finds."""
        count, points, lineups = self.archive
        if count[0] > (most := 3 * len(lineups) // 4):
            kept = spread_out(points[: count[0]].tolist(), most)
            points[:most], lineups[:most], count[0] = points[kept], lineups[kept], most


def _finite(scale: float) -> float:
    return float(scale) if 0 < scale < INFINITY else 1.0


def model_of(tables: Tables) -> Model:
    task = tables.task
    spare = count(len(tables.measures))
    has_deadlines = any(deadline.time < INFINITY for deadline in task.deadlines)
    is_bottleneck = task.goal is Goal.MINIMUM and [measure.is_sum for measure in task.merged_objectives] == [False]
    is_coupled = bool(task.precedence) and (tables.machines > 1 or task.group is not None)
    return Model(
        machines=tables.machines,
        lanes=1 if is_coupled else tables.machines,
        is_coupled=is_coupled,
        has_choices=Feature.ELIGIBILITY in task.features,
        is_batching=task.batches is not None,
        is_parallel=Feature.PARALLEL_BATCHES in task.features,
        completes_items=Feature.ITEM_AVAILABILITY in task.features,
        is_geometric=_is_geometric(task),
        lateness=next(spare) if has_deadlines else ABSENT,
        splits=next(spare) if task.group is not None else ABSENT,
        excess=next(spare) if is_bottleneck else ABSENT,
        overflow=next(spare) if Feature.SIZES in task.features else ABSENT,
        resolution=float(tables.is_whole),
        capacity=_whole_sizes(task)[1],
        slack=0,
    )


def _whole_sizes(task: Task) -> tuple[list[int], int]:
    """The sizes and the capacity as integers that fit a kernel. Rounding never lets a batch overflow."""
    if task.batches is None or (capacity := task.batches.capacity) is None:
        return [1] * len(task.ids), len(task.ids)
    unit = min(Fraction(common_denominator(task.batches.size)), _LARGEST_CAPACITY / Fraction(capacity))
    return [math.ceil(size * unit) for size in task.batches.size], math.floor(capacity * unit)


def _is_geometric(task: Task) -> bool:
    if not task.features & {Feature.LINEAR_TIMES, Feature.GENERAL_TIMES}:
        return False
    estimates = Estimates(task)
    steady = max(estimates.releases) + sum(estimates.lengths) + 1
    return is_infinite(task.horizon) or estimates.makespan > _GEOMETRIC_GROWTH * steady


def new_walk(tables: Tables, model: Model, random: Random) -> Walk:
    mode, costs, jobs = tables.mode, tables.costs, len(tables.task.ids)
    criteria = len(tables.measures)
    width = 1 + max(criteria - 1, model.lateness, model.splits, model.excess, model.overflow)
    columns = mode.number_zeros(state.LEAST + 1, width)
    columns[state.IS_SUM] = 1
    columns[state.IS_SUM, :criteria] = costs.is_sum
    columns[state.EMPTY, :criteria] = costs.empty
    columns[state.CEILING, :criteria] = costs.ceiling
    columns[state.WEIGHT, : costs.objectives] = 1
    if model.excess != ABSENT:
        columns[state.WEIGHT, model.excess], columns[state.CEILING, model.excess] = 1, INFINITY
    columns[state.CAP] = columns[state.CEILING]
    families = max(tables.task.group or [-1]) + 1
    lists, predecessors = _lists(tables)
    return Walk(
        lists=lists,
        predecessors=predecessors,
        edits=mode.index_zeros(2, state.COUNT + 1),
        arrivals=mode.index_zeros(2, jobs, state.NEW_MARK + 1),
        facts=mode.number_zeros(jobs, state.TAIL + 1, state.OWN + width),
        columns=columns,
        machines=mode.number_zeros(model.machines, state.VISITED + families),
        dials=mode.numbers([1, INFINITY, 0]),
        chance=mode.indices([random.randrange(1, STATES)]),
    )


def _lists(tables: Tables) -> tuple[Array, Array]:
    task, jobs = tables.task, len(tables.task.ids)
    predecessors: list[list[int]] = [[] for _ in task.jobs]
    for before, after in task.precedence:
        predecessors[after].append(before)
    lists = tables.mode.index_zeros(state.UNFINISHED + 1, max(jobs, tables.machines) + 1)
    lists[state.KIND, :jobs] = task.batches.kind if task.batches else task.group or 0
    by_length = sorted(
        task.jobs, key=list(zip(lists[state.KIND].tolist(), task.times.base, task.times.rate)).__getitem__
    )
    lists[state.BY_LENGTH, :jobs], lists[state.RANK, by_length] = by_length, list(task.jobs)
    lists[state.SIZE, :jobs] = _whole_sizes(task)[0]
    lists[state.FIRST_PREDECESSOR, 1 : jobs + 1] = list(accumulate(map(len, predecessors)))
    return lists, tables.mode.indices([before for own in predecessors for before in own])


def new_archive(tables: Tables) -> Archive:
    mode, jobs = tables.mode, len(tables.task.ids)
    room, axes = (4 * front_room(jobs), tables.costs.objectives) if tables.task.goal is Goal.FRONT else (1, 1)
    return Archive(mode.index_zeros(1), mode.number_zeros(room + 1, axes), mode.index_zeros(room, 2, jobs))


def load(task: Task, model: Model, walk: Walk, lineup: Lineup) -> None:
    """The kernel works out the rest when it next starts."""
    lanes = [list(lineup.jobs)]
    if model.lanes > 1:
        lanes = [[job for batch in order for job in batch] for order in lineup.by_machine(model.machines)]
    walk.lists[state.ORDER, : len(lineup.jobs)] = [job for lane in lanes for job in lane]
    walk.lists[state.FIRST, 1 : model.lanes + 1] = list(accumulate(map(len, lanes)))
    # On machines that are alike, the best machine for each batch in turn does as well as any.
    is_fixed = model.is_coupled and (task.group is not None or not task.has_identical_machines)
    walk.lists[state.MARK, list(lineup.jobs)] = [
        state.JOIN if machine == JOINS else state.ON_MACHINE + machine if is_fixed else state.OPEN
        for machine in lineup.machines
    ]
    if model.splits != ABSENT:
        walk.columns[state.TOTAL, model.splits] = lineup.splits_a_group(task)
