"""A minimum or any schedule, in rounds of growing effort. Each starts from the best schedule that anyone has found."""

from dataclasses import replace
from random import Random

from sched_cli.model.numbers import INFINITY, Number, divide, simplify
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Feature
from sched_cli.solvers.contract import Outcome
from sched_cli.solvers.general.cp_sat.criteria import state_total
from sched_cli.solvers.general.cp_sat.formulation import Formulation
from sched_cli.solvers.general.cp_sat.search import search
from sched_cli.solvers.shops.bounds import least_values
from sched_cli.solvers.support.bounds.general import GeneralBound
from sched_cli.solvers.support.findings import Findings
from sched_cli.solvers.support.grid import most_units
from sched_cli.timing.floor import Floor

_JUST_UNDER_1 = 1 - 1e-9


class RoundParameters:
    """Efforts are in CP-SAT's deterministic seconds, each of which takes a few real ones."""

    first_effort, growth = 3.0, 8
    steps_per_effort = 1e9
    # A shop has a short round before it waits for a heuristic, so that an easy one does not load the heuristic.
    shop_trial, operations_in_full_trial = 0.15, 100  # less effort for more operations
    trial = 0.03  # elsewhere: the round that decides whether the heuristic goes first
    fewest_jobs_to_give_way = 40  # fewer are often proved by search alone, however weak the bound


class Minimum:
    """It takes a heuristic's schedules only between rounds, so that a seed repeats its answer."""

    def __init__(self, formulation: Formulation, known: list[Schedule]) -> None:
        self._formulation, self._task, self._budget = formulation, formulation.task, formulation.budget
        self._objective = state_total(formulation, self._task.merged_objectives)
        formulation.model.minimize(self._objective.expression)
        self._findings, self._bound = Findings(self._task, self._budget, known), self._objective.low
        if Feature.SHOP in self._task.features and (least := least_values(Floor(self._task))):
            self._bound = max(self._bound, most_units(sum(least), self._objective.unit))
        self._random = Random(self._budget.seed)
        self._record([], is_complete=False)
        self._catch_up(0)

    def solve(self) -> Outcome:
        if Feature.SHOP in self._task.features:
            operations = sum(map(len, self._task.operations))
            self._search(RoundParameters.shop_trial * min(1, RoundParameters.operations_in_full_trial / operations))
            self._catch_up(1)
        elif len(self._task.ids) >= RoundParameters.fewest_jobs_to_give_way:
            self._give_way_if_hopeless()
        effort, spent = RoundParameters.first_effort, 0.0
        while not self._is_over():
            self._search(effort)
            spent, effort = spent + effort, effort * RoundParameters.growth
            self._catch_up(spent * RoundParameters.steps_per_effort)
        return self._findings.outcome()

    def _give_way_if_hopeless(self) -> None:
        """Where a short trial neither beats the heuristic nor reaches the general bound, the heuristic goes first."""
        if (incumbent := self._findings.incumbent) is None:
            return
        self._search(RoundParameters.trial)
        if self._is_over() or self._findings.incumbent != incumbent:
            return
        if self._worth(self._bound) < sum(map(GeneralBound(self._task).of, self._task.merged_objectives)):
            self._catch_up(INFINITY)

    def _catch_up(self, steps: float) -> None:
        if not (steps and self._is_over()) and (incumbent := self._budget.incumbent(steps)):
            self._findings.add(Outcome([incumbent.schedule]))

    def _search(self, effort: float) -> None:
        if self._is_over():
            return
        formulation, model, objective = self._formulation, self._formulation.model, self._objective
        if best := self._findings.incumbent:
            model.add_linear_constraint(objective.expression, self._bound, objective.most(best.value))
            model.proto.clear_solution_hint()
            formulation.hint(best.schedule)
        # CP-SAT divides the gap by the objective, and epsilon is a share of the bound.
        gap = float(1 - divide(1, 1 + (self._budget.epsilon or 0))) * _JUST_UNDER_1
        run = search(
            model,
            replace(self._budget, seed=self._random.getrandbits(30)),
            effort,
            on_solution=lambda value: self._budget.report(self._worth(value)),
            on_bound=lambda bound: self._budget.report(bound=self._worth(bound)),
            relative_gap_limit=gap if objective.low >= 0 else 0,
            **formulation.parameters,
        )
        if run.bound is not None:
            self._bound = max(self._bound, run.bound)
        # The model admits the incumbent, so a complete run without a solution contradicts it.
        self._record([] if run.solution is None else [formulation.schedule(run.solution)], run.is_complete)

    def _record(self, schedules: list[Schedule], is_complete: bool) -> None:
        bound = self._worth(self._bound) if self._task.objectives else None
        self._findings.add(Outcome(schedules, is_complete, bound, solver="cp-sat"))

    def _is_over(self) -> bool:
        can_go_on = self._formulation.is_searchable and not (self._findings.has_refuted or self._budget.expired())
        return not can_go_on or self._findings.is_settled

    def _worth(self, units: int) -> Number:
        return simplify(units * self._objective.unit)
