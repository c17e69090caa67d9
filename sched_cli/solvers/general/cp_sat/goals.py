"""A minimum, in rounds of growing effort that each start from the incumbent; or a front of any dimension.

For a front, ask again and again for a schedule that no known one covers (Sylva and Crema, 2004).
"""

import math
from dataclasses import replace
from operator import mul
from random import Random

from ortools.sat.python.cp_model import CpModel, LinearExpr

from sched_cli.model.numbers import INFINITY, Number, divide
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Feature
from sched_cli.solvers.contract import SHOP_FEATURES, Outcome, Scope
from sched_cli.solvers.general.cp_sat.criteria import state_total
from sched_cli.solvers.general.cp_sat.encoding import Encoding
from sched_cli.solvers.general.cp_sat.formulation import Formulation
from sched_cli.solvers.general.cp_sat.parameters import Parameters
from sched_cli.solvers.general.cp_sat.search import Run, search
from sched_cli.solvers.shops.bounds import least_values
from sched_cli.solvers.support.bounds.general import GeneralBound
from sched_cli.solvers.support.findings import Findings
from sched_cli.solvers.support.grid import is_within_tolerance, most_units
from sched_cli.solvers.support.values import keeps_limits, nondominated, values_of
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
        if Scope(SHOP_FEATURES, needs={Feature.SHOP}).covers(self._task) and (least := least_values(Floor(self._task))):
            self._claim(bound=sum(least))
            if formulation.is_exact:
                self._least_units = max(self._least_units, most_units(sum(least), self._objective.unit))
        self._catch_up(0)

    def solve(self) -> None:
        if self._formulation.encoding is Encoding.TOUR:  # its relaxation leads to the optimum, and a start misleads
            self._search(INFINITY, is_warm=False)
        elif self._task.features & {Feature.SHOP, Feature.RESOURCES, Feature.FALLING_COSTS}:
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

    def _search(self, effort: float, is_warm: bool = True) -> None:
        if self._is_over():
            return
        formulation, model, objective = self._formulation, self._formulation.model, self._objective
        if is_warm and (best := self._findings.incumbent):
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
        found = None if run.solution is None else self._formulation.schedule(run.solution)
        if found is not None and keeps_limits(self._task, found):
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


class Front:
    """While runs end in proofs they sweep along the first criterion. After one that does not, the next looks elsewhere.

    So a front that is cut short has points all along it.
    """

    def __init__(self, formulation: Formulation, findings: Findings) -> None:
        self._formulation, self._task, self._budget = formulation, formulation.task, formulation.budget
        self._totals = [state_total(formulation, [measure]) for measure in self._task.objectives]
        self._findings, self._points = findings, nondominated(map(self._point, findings.schedules))
        # On rounded numbers, the values that CP-SAT has reached, which its schedules may fall short of.
        self._reached: list[list[int]] = []
        self._is_refuted = False
        self._random = Random(self._budget.seed)

    def solve(self) -> None:
        is_proved = self._exhaust() and self._formulation.is_relaxation and all(map(self._is_covered, self._reached))
        schedules, floating = [schedule for _, schedule in self._points], is_proved and bool(self._reached)
        self._findings.add(Outcome(schedules, is_proved, floating=floating, solver="cp-sat"))

    def _exhaust(self) -> bool:
        """Add points until no solution is left, and say whether it came to that."""
        effort, is_sweeping, has_solution = Parameters.first_front_effort, True, False
        while self._formulation.is_searchable and not (self._is_refuted or self._budget.expired()):
            run = self._search(self._weights(is_sweeping), effort)
            if run.is_complete and run.solution is None:
                return has_solution or self._admits_known_points()
            has_solution |= run.solution is not None
            is_sweeping = run.is_complete
            effort *= 1 if run.is_complete else Parameters.front_growth
        return False

    def _search(self, weights: list[int], effort: float) -> Run:
        formulation, totals = self._formulation, self._totals
        question = formulation.model.clone()
        for values, _ in self._points:
            self._demand_better(question, [total.most(value, strict=True) for total, value in zip(totals, values)])
        for units in self._reached:
            self._demand_better(question, [count - 1 for count in units])
        objective = LinearExpr.weighted_sum([total.expression for total in totals], weights)
        question.minimize(objective)
        largest = sum(weight * total.largest for weight, total in zip(weights, totals))
        formulation.largest = max(formulation.largest, largest)
        run = search(formulation, question, replace(self._budget, seed=self._random.getrandbits(30)), effort)
        if run.solution is None:
            return run
        # The weighted sum of several long criteria can be past the tested range, and its bound inexact.
        bound = run.bound if largest <= Parameters.largest_cost else None
        if not formulation.is_exact:
            self._reached.append([run.solution.value(total.expression) for total in totals])
        if (schedule := formulation.schedule(run.solution)) is not None and keeps_limits(self._task, schedule):
            values, _ = point = self._point(schedule)
            self._points = nondominated([*self._points, point])
            units = [total.most(value) for total, value in zip(totals, values)]
            if formulation.is_exact and bound is not None and sum(map(mul, weights, units)) < bound:
                self._refute("a lower bound")
        # What is not yet covered only ever shrinks, so the bound holds for all later runs.
        if run.is_complete and bound is not None:
            formulation.model.add(objective >= bound)
        return run

    def _demand_better(self, model: CpModel, limits: list[int]) -> None:
        """Demand a schedule that keeps at least one of these limits on the criteria."""
        is_better = [model.new_bool_var("") for _ in limits]
        model.add_bool_or(is_better)
        for total, limit, flag in zip(self._totals, limits, is_better):
            model.add(total.expression <= limit).only_enforce_if(flag)

    def _weights(self, is_sweeping: bool) -> list[int]:
        """For a sweep, such that the first criterion outweighs the others as far as the numbers allow; else random."""
        ranges = [total.high - total.low + 1 for total in self._totals]
        if is_sweeping:
            wished = [sum(ranges[1:]), *[1] * len(ranges[1:])]
        else:
            factors = [2 ** self._random.uniform(0, Parameters.weight_octaves) for _ in ranges]
            wished = [round(factor * max(ranges) / own) for factor, own in zip(factors, ranges)]
        limit = Parameters.largest_presolved if self._formulation.can_presolve else Parameters.largest_cost
        room = limit // len(ranges)
        return [min(weight, max(1, room // (total.largest + 1))) for weight, total in zip(wished, self._totals)]

    def _admits_known_points(self) -> bool:
        """A model that has given no solution might wrongly have none at all, so it must accept a known one."""
        if not self._points or not self._formulation.is_relaxation:
            return True
        self._formulation.hint(self._points[0][1])
        run = search(self._formulation, self._formulation.model, self._budget, math.inf)
        if run.is_complete and run.solution is None:
            self._refute("that there is no schedule")
        return run.solution is not None

    def _is_covered(self, units: list[int]) -> bool:
        """Whether a real schedule is as good, to the tolerance, as this solution in rounded numbers."""
        least = [total.least(count) for total, count in zip(self._totals, units)]
        return any(all(map(is_within_tolerance, values, least)) for values, _ in self._points)

    def _refute(self, claim: str) -> None:
        self._is_refuted = True
        self._budget.distrust("cp-sat", claim)

    def _point(self, schedule: Schedule) -> tuple[list[Number], Schedule]:
        return values_of(self._task, self._task.objectives, schedule), schedule
