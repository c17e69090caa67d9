"""A minimum or any schedule, in rounds of growing effort. Each starts from the best schedule that anyone has found."""

from dataclasses import replace
from random import Random

from sched_cli.model.numbers import INFINITY, Number, divide
from sched_cli.model.task import Feature
from sched_cli.solvers.contract import Outcome
from sched_cli.solvers.general.cp_sat.criteria import state_total
from sched_cli.solvers.general.cp_sat.formulation import Formulation
from sched_cli.solvers.general.cp_sat.parameters import Parameters
from sched_cli.solvers.general.cp_sat.search import Run, search
from sched_cli.solvers.shops.bounds import least_values
from sched_cli.solvers.support.bounds.general import GeneralBound
from sched_cli.solvers.support.findings import Findings
from sched_cli.solvers.support.grid import most_units
from sched_cli.solvers.support.rounding import is_within_tolerance
from sched_cli.solvers.support.values import keeps_limits
from sched_cli.timing.floor import Floor

_JUST_UNDER_1 = 1 - 1e-9


class Minimum:
    """It takes a heuristic's schedules only between rounds, so that a seed repeats its answer."""

    def __init__(self, formulation: Formulation, findings: Findings) -> None:
        self._formulation, self._task, self._budget = formulation, formulation.task, formulation.budget
        self._objective = state_total(formulation, self._task.merged_objectives)
        formulation.model.minimize(self._objective.expression)
        self._findings, self._random = findings, Random(self._budget.seed)
        self._least_units, self._is_complete = self._objective.low, False
        self._claim(bound=self._objective.least(self._least_units))
        if Feature.SHOP in self._task.features and (least := least_values(Floor(self._task))):
            self._claim(bound=sum(least))
            if formulation.is_exact:
                self._least_units = max(self._least_units, most_units(sum(least), self._objective.unit))
        self._catch_up(0)

    def solve(self) -> None:
        if Feature.SHOP in self._task.features:
            operations = sum(map(len, self._task.operations))
            self._search(Parameters.shop_trial * min(1, Parameters.operations_in_full_trial / operations))
            self._catch_up(1)
        elif len(self._task.ids) >= Parameters.fewest_jobs_to_give_way:
            self._give_way_if_hopeless()
        effort, spent = Parameters.first_effort, 0.0
        while not self._is_over():
            self._search(effort)
            spent, effort = spent + effort, effort * Parameters.growth
            self._catch_up(spent * Parameters.steps_per_effort)

    def _give_way_if_hopeless(self) -> None:
        """Where a short trial neither beats the heuristic nor reaches the general bound, the heuristic goes first."""
        if (incumbent := self._findings.incumbent) is None:
            return
        self._search(Parameters.trial)
        if self._is_over() or self._findings.incumbent != incumbent:
            return
        general_bound = sum(map(GeneralBound(self._task).of, self._task.merged_objectives))
        if self._objective.least(self._least_units) < general_bound:
            self._catch_up(INFINITY)

    def _catch_up(self, steps: float) -> None:
        if not (steps and self._is_over()) and (incumbent := self._budget.incumbent(steps)):
            self._findings.add(Outcome([incumbent.schedule]))
        self._accept_within_tolerance()

    def _search(self, effort: float) -> None:
        if self._is_over():
            return
        formulation, model, objective = self._formulation, self._formulation.model, self._objective
        if best := self._findings.incumbent:
            model.add_linear_constraint(objective.expression, self._least_units, objective.most(best.value))
            formulation.hint(best.schedule)

        def report_solution(units: int) -> None:
            if formulation.is_exact:
                self._budget.report(objective.least(units))

        def report_bound(units: int) -> None:
            if formulation.is_relaxation:
                self._budget.report(bound=objective.least(units))

        # CP-SAT divides the gap by the objective, and epsilon is a share of the bound.
        gap = float(1 - divide(1, 1 + (self._budget.epsilon or 0))) * _JUST_UNDER_1 if objective.low >= 0 else 0
        budget = replace(self._budget, seed=self._random.getrandbits(30))
        self._record(search(formulation, model, budget, effort, gap, report_solution, report_bound))

    def _record(self, run: Run) -> None:
        """An optimum is claimed only through its bound, so that rounding needs no case of its own."""
        self._is_complete = run.is_complete
        if run.solution is not None and keeps_limits(self._task, found := self._formulation.schedule(run.solution)):
            self._findings.add(Outcome([found]))
        if run.is_complete and run.solution is None:
            # A relaxation admits the incumbent, which therefore refutes this claim if there is one.
            self._claim(is_infeasible=True)
        elif run.bound is not None:
            self._least_units = max(self._least_units, run.bound)
            self._claim(bound=self._objective.least(self._least_units))
        self._accept_within_tolerance()

    def _claim(self, bound: Number | None = None, is_infeasible: bool = False) -> None:
        if self._formulation.is_relaxation and not self._findings.has_refuted:
            self._findings.add(Outcome((), is_infeasible, bound if self._task.objectives else None, solver="cp-sat"))

    def _accept_within_tolerance(self) -> None:
        """On rounded numbers the bound stays a hair below the optimum."""
        if self._formulation.is_exact or self._findings.proof:
            return
        best, bound = self._findings.incumbent, self._findings.bound
        if best and bound is not None and bound < best.value and is_within_tolerance(best.value, bound):
            self._findings.add(Outcome([best.schedule], proved=True, floating=True, solver="cp-sat"))

    def _is_over(self) -> bool:
        can_go_on = self._formulation.is_searchable and not (self._findings.has_refuted or self._budget.expired())
        return not can_go_on or self._is_complete or self._findings.is_settled
