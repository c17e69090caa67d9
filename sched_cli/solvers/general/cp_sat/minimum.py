"""A minimum or any schedule, in rounds of growing effort. Each starts from the best schedule that anyone has found."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cached_property
from random import Random
from threading import Event

from sched_cli.model.numbers import INFINITY, Number, divide, simplify
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Feature
from sched_cli.solvers.budget import Budget, Incumbent
from sched_cli.solvers.contract import Outcome
from sched_cli.solvers.general.cp_sat.criteria import state_total
from sched_cli.solvers.general.cp_sat.formulation import Formulation
from sched_cli.solvers.general.cp_sat.search import search
from sched_cli.solvers.shops.annealing import ShopAnnealing
from sched_cli.solvers.shops.bounds import least_values
from sched_cli.solvers.support.bounds.general import GeneralBound
from sched_cli.solvers.support.grid import most_units
from sched_cli.solvers.support.values import is_good_enough, objective_of
from sched_cli.timing.floor import Floor

# In CP-SAT's deterministic seconds, each of which takes a few real ones.
_EFFORT_OF_A_GLANCE, _OPERATIONS_AT_A_GLANCE = 0.15, 100  # less effort for more operations
_EFFORT_OF_A_TRIAL = 0.03
_FIRST_EFFORT = 3.0
_GROWTH = 8
_STEPS_PER_EFFORT = 1e9
_FEWEST_JOBS_TO_GIVE_WAY = 40  # fewer are often proved by search alone, however weak the bound
# In moves of the annealing.
_SHORTEST_WALK = 100_000
_HEAD_START_PER_PAIR_OF_OPERATIONS = 40
_MOST_WALKED_OPERATIONS_IN_HEAD_START = 4e7  # a larger shop's proof would be kept waiting for seconds
_WALKED_OPERATIONS_PER_EFFORT = 5e8
_SHARE_OF_WALKS_TAKING_TURNS = 0.3
_JUST_UNDER_1 = 1 - 1e-9


class Minimum:
    """A shop is annealed beside the complete search. The two meet only between rounds, and never by chance."""

    def __init__(self, formulation: Formulation, known: list[Schedule]) -> None:
        self._formulation, self._task, self._budget = formulation, formulation.task, formulation.budget
        self._objective = state_total(formulation, self._task.merged_objectives)
        formulation.model.minimize(self._objective.expression)
        self._schedules, self._bound = known, self._objective.low
        if Feature.SHOP in self._task.features and (least := least_values(Floor(self._task))):
            self._bound = max(self._bound, most_units(sum(least), self._objective.unit))
        self._is_complete, self._random = False, Random(self._budget.seed)
        self._operations = sum(map(len, formulation.grid.visits))

    def solve(self) -> Outcome:
        is_shop, effort, spent = Feature.SHOP in self._task.features, _FIRST_EFFORT, 0.0
        if is_shop:
            self._begin_shop()
        elif len(self._task.ids) >= _FEWEST_JOBS_TO_GIVE_WAY:
            self._give_way_if_hopeless()
        while not self._is_over():
            self._catch_up(spent * _STEPS_PER_EFFORT)
            if is_shop:
                self._search_and_anneal(effort)
            else:
                self._search(effort)
            spent, effort = spent + effort, effort * _GROWTH
        if self._is_complete:
            return Outcome(self._schedules, proved=True)
        bound = self._worth(self._bound)
        is_proved = any(self._value(found) <= bound for found in self._schedules)
        return Outcome(self._schedules, is_proved, bound if self._task.objectives else None)

    def _begin_shop(self) -> None:
        """A glance comes before the annealing's head start, so that an easy shop does not wait for it to be loaded."""
        if not self._is_over():
            self._search(_EFFORT_OF_A_GLANCE * min(1, _OPERATIONS_AT_A_GLANCE / self._operations))
        if not self._is_over():
            wanted = _HEAD_START_PER_PAIR_OF_OPERATIONS * self._operations**2
            self._anneal(min(wanted, _MOST_WALKED_OPERATIONS_IN_HEAD_START / self._operations))

    def _give_way_if_hopeless(self) -> None:
        """Where a short trial neither beats the heuristic nor reaches the general bound, the heuristic goes first."""
        if (incumbent := self._catch_up(0)) is None or self._is_over():
            return
        self._search(_EFFORT_OF_A_TRIAL)
        if self._is_over() or any(self._value(found) < incumbent.value for found in self._schedules):
            return
        if self._worth(self._bound) < sum(map(GeneralBound(self._task).of, self._task.merged_objectives)):
            self._catch_up(INFINITY)

    def _catch_up(self, steps: float) -> Incumbent | None:
        if incumbent := self._budget.incumbent(steps):
            self._schedules.append(incumbent.schedule)
        return incumbent

    def _search(self, effort: float) -> None:
        formulation, model, objective = self._formulation, self._formulation.model, self._objective
        if not formulation.is_searchable:
            return
        if best := self._best():
            model.add_linear_constraint(objective.expression, self._bound, objective.most(self._value(best)))
            model.proto.clear_solution_hint()
            formulation.hint(best)
        # CP-SAT divides the gap by the objective, and epsilon is a share of the bound.
        gap = float(1 - divide(1, 1 + (self._budget.epsilon or 0))) * _JUST_UNDER_1
        run = search(
            model,
            self._reseeded(),
            effort,
            on_solution=lambda value: self._budget.report(self._worth(value)),
            on_bound=lambda bound: self._budget.report(bound=self._worth(bound)),
            relative_gap_limit=gap if objective.low >= 0 else 0,
            **formulation.parameters,
        )
        if run.solution is not None:
            self._schedules.append(formulation.schedule(run.solution))
        if run.bound is not None:
            self._bound = max(self._bound, run.bound)
        self._is_complete = run.is_complete

    def _search_and_anneal(self, effort: float) -> None:
        moves, is_settled = effort * _WALKED_OPERATIONS_PER_EFFORT / self._operations, Event()
        if self._budget.threads == 1:
            self._search(effort)
            if not self._is_over():
                self._anneal(_SHARE_OF_WALKS_TAKING_TURNS * moves)
            return
        with ThreadPoolExecutor(1) as pool:
            beside = pool.submit(self._walks, self._best(), self._reseeded().until(is_settled), moves, self._bound)
            try:
                self._search(effort)
                if not self._is_settled():
                    self._schedules += beside.result()
            finally:
                is_settled.set()

    def _anneal(self, moves: float) -> None:
        """On all threads."""
        errands = [(self._best(), self._reseeded(), moves, self._bound) for _ in range(self._budget.threads)]
        with ThreadPoolExecutor(len(errands)) as pool:
            for walking in [pool.submit(self._walks, *errand) for errand in errands]:
                self._schedules += walking.result()

    def _walks(self, start: Schedule | None, budget: Budget, moves: float, bound: int) -> list[Schedule]:
        """Ever longer ones, so that the time limit finds one finished."""
        found, length = [start] if start else [], _SHORTEST_WALK
        target = self._worth(bound) * (1 + (budget.epsilon or 0) * (bound > 0))
        while moves > 0 and not budget.expired():
            found += self._annealing.improve(start, replace(budget, seed=budget.seed + length), length, target)
            if found:
                start = min(found, key=self._value)
                budget.report(value := self._value(start))
                if value <= target:
                    break
            moves, length = moves - length, 2 * length
        return [start] if start else []

    @cached_property
    def _annealing(self) -> ShopAnnealing:
        return ShopAnnealing(self._formulation.grid, [1] * len(self._task.merged_objectives))

    def _is_over(self) -> bool:
        return self._is_settled() or self._budget.expired()

    def _is_settled(self) -> bool:
        bound, values = self._worth(self._bound), map(self._value, self._schedules)
        return self._is_complete or any(is_good_enough(value, bound, self._budget.epsilon) for value in values)

    def _best(self) -> Schedule | None:
        return min(self._schedules, key=self._value, default=None)

    def _reseeded(self) -> Budget:
        return replace(self._budget, seed=self._random.getrandbits(30))

    def _value(self, schedule: Schedule) -> Number:
        return objective_of(self._task, schedule)

    def _worth(self, units: int) -> Number:
        return simplify(units * self._objective.unit)
