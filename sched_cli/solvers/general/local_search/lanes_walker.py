"""The annealing walk for machines that each take a sequence of jobs or batches."""

import math
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate, count
from random import Random

from sched_cli.model.cost import Cost
from sched_cli.model.numbers import INFINITY, common_denominator, is_infinite
from sched_cli.model.problem import Goal
from sched_cli.model.task import Feature, Task
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.general.local_search import lanes_state as state
from sched_cli.solvers.general.local_search.annealing import AnnealingParameters, Walker
from sched_cli.solvers.general.local_search.annealing_kernel import ABSENT, CAP, CEILING, IS_CONVEX, TOTAL, WEIGHT
from sched_cli.solvers.general.local_search.lanes_kernel import anneal
from sched_cli.solvers.general.local_search.lanes_state import Model, Walk
from sched_cli.solvers.general.local_search.lineup import JOINS, REJECTED, Lineup
from sched_cli.solvers.general.local_search.priorities import Estimates
from sched_cli.solvers.support.conditions.criteria import is_lateness
from sched_cli.solvers.support.kernels import Array
from sched_cli.solvers.support.kernels.tables import Tables

_SIFTED_FEATURES = {
    *(Feature.SEVERAL_MACHINES, Feature.SPEEDS, Feature.UNRELATED_MACHINES, Feature.ELIGIBILITY, Feature.REJECTION),
    *(Feature.RELEASES, Feature.DEADLINES, Feature.PRECEDENCE, Feature.CHANGEOVERS, Feature.SETUP_COSTS),
}
_SLACK = 0.3  # of the capacity
_WEIGHTS_OF_EXCESS = 1, 0.05
_THRIFT = 1.0
_GEOMETRIC_GROWTH = 1e4  # of the makespan, over what it would be without deterioration
_LARGEST_CAPACITY = 2**50


class LaneWalker(Walker[Lineup]):
    """A move changes one lane or two, and only the jobs whose times change are timed again."""

    def __init__(self, tables: Tables, random: Random) -> None:
        self._model = model = _model_of(tables)
        jobs, added = len(tables.task.ids), (model.lateness, model.splits, model.excess, model.overflow)
        super().__init__(
            tables, random, jobs, sum(column != ABSENT for column in added), tables.mode.index_zeros(2, jobs)
        )
        self.is_geometric, self.lateness = model.is_geometric, model.lateness
        if model.has_changeovers:
            self.late_growth = AnnealingParameters.growth
        are_convex = [all(map(Cost.is_convex, measure.costs.values())) for measure in tables.measures]
        self.columns[IS_CONVEX], self.columns[IS_CONVEX, : len(are_convex)] = 1, are_convex
        if model.excess != ABSENT:
            self.columns[IS_CONVEX, model.excess] = are_convex[0]
            self.columns[[WEIGHT, CEILING, CAP], model.excess] = 1, INFINITY, INFINITY
        mode, families = tables.mode, max(tables.task.group or [-1]) + 1
        arcs = sorted(tables.task.precedence, key=lambda arc: arc[1])
        self._walk = Walk(
            lists=_lists(tables, model),
            predecessors=mode.indices([before for before, _ in arcs]),
            lags=mode.numbers([tables.lag(*arc) for arc in arcs]),
            prices=tables.prices,
            edits=mode.index_zeros(2, state.COUNT + 1),
            arrivals=mode.index_zeros(2, jobs, state.NEW_MARK + 1),
            facts=mode.number_zeros(jobs, state.RISE + 1, state.OWN + 2 * self.columns.shape[1] + 1),
            columns=self.columns,
            machines=mode.number_zeros(model.machines, state.VISITED + families),
            dials=self.dials,
            chance=self.chance,
        )

    def load(self, solution: Lineup) -> None:
        task, model, lists = self.tables.task, self._model, self._walk.lists
        lineup = Lineup(solution.jobs, [model.bin if own == REJECTED else own for own in solution.machines])
        lanes = [list(lineup.jobs)]
        if model.lanes > 1:
            lanes = [[job for batch in order for job in batch] for order in lineup.by_machine(model.machines)]
        lists[state.ORDER, : len(lineup.jobs)] = [job for lane in lanes for job in lane]
        lists[state.FIRST, 1 : model.lanes + 1] = list(accumulate(map(len, lanes)))
        # On machines that are alike, the best machine for each batch in turn does as well as any.
        are_alike = task.has_identical_machines and task.group is None and task.changeovers is None
        is_fixed = [model.is_coupled and (machine == model.bin or not are_alike) for machine in lineup.machines]
        lists[state.MARK, list(lineup.jobs)] = [
            state.JOIN if machine == JOINS else state.ON_MACHINE + machine if own else state.OPEN
            for machine, own in zip(lineup.machines, is_fixed)
        ]
        if model.splits != ABSENT:
            self.columns[TOTAL, model.splits] = lineup.splits_a_group(task)

    def walk(self, budget: Budget, steps: int, hot: float, cold: float) -> None:
        mode, costs = replace(self.tables.mode, budget=budget), self.tables.costs
        mode.run(anneal, self._model, self._walk, self.archive, self.timing, costs, steps, hot, cold)

    def solution(self, index: int) -> Lineup:
        jobs, machines = self.archive.solutions[index].tolist()
        return Lineup(jobs, [REJECTED if own == self._model.bin != ABSENT else own for own in machines])

    def latest_end(self) -> float:
        return float(max((end for end in self._walk.facts[:, state.PRESENT, state.END] if end < INFINITY), default=0))

    def vary(self, random: Random) -> None:
        model = self._model
        if model.overflow != ABSENT:
            self._model = model._replace(slack=int(model.capacity * random.choice([0, _SLACK])))
        if model.excess != ABSENT:
            self.columns[WEIGHT, model.excess] = random.choice(_WEIGHTS_OF_EXCESS)


def _model_of(tables: Tables) -> Model:
    task = tables.task
    spare = count(len(tables.measures))
    has_deadlines = any(deadline.time < INFINITY for deadline in task.deadlines)
    has_deadlines |= task.goal is Goal.FRONT and any(map(is_lateness, task.objectives))  # its caps become deadlines
    is_bottleneck = task.goal is Goal.MINIMUM and [measure.is_sum for measure in task.merged_objectives] == [False]
    machines = tables.machines + bool(task.rejection_prices)
    is_coupled = bool(task.precedence and (machines > 1 or task.group is not None or task.lags))
    return Model(
        machines=machines,
        bin=tables.machines if task.rejection_prices else ABSENT,
        lanes=1 if is_coupled else machines,
        is_coupled=is_coupled,
        has_sieve=task.features <= _SIFTED_FEATURES and not is_coupled,
        has_choices=Feature.ELIGIBILITY in task.features,
        has_changeovers=task.changeovers is not None,
        thrift=_THRIFT if task.changeovers else 0.0,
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


def _lists(tables: Tables, model: Model) -> Array:
    task, jobs = tables.task, len(tables.task.ids)
    lists = tables.mode.index_zeros(state.UNFINISHED + 1, max(jobs, model.machines) + 1)
    lists[state.KIND, :jobs] = task.batches.kind if task.batches else task.group or 0
    # Jobs of one family of changeovers are alike, unless each is its own.
    families = task.changeovers.kind if task.changeovers and len(set(task.changeovers.kind)) < jobs else None
    traits = list(zip(families or lists[state.KIND].tolist(), task.times.base, task.times.rate))
    by_length = sorted(task.jobs, key=traits.__getitem__)
    lists[state.BY_LENGTH, :jobs], lists[state.RANK, by_length] = by_length, list(task.jobs)
    lists[state.SIZE, :jobs] = _whole_sizes(task)[0]
    lists[state.IS_OPTIONAL, list(task.rejection_prices)] = 1
    lists[state.FIRST_PREDECESSOR, 1 : jobs + 1] = list(
        accumulate(len(task.predecessors.get(job, ())) for job in task.jobs)
    )
    return lists
