"""A front of any dimension: ask again and again for a schedule that no known one covers (Sylva and Crema, 2004)."""

import math
from dataclasses import replace
from operator import mul
from random import Random

from ortools.sat.python.cp_model import CpModel, LinearExpr

from sched_cli.model.numbers import Number
from sched_cli.model.schedule import Schedule
from sched_cli.solvers.contract import Outcome
from sched_cli.solvers.general.cp_sat.criteria import state_total
from sched_cli.solvers.general.cp_sat.formulation import Formulation
from sched_cli.solvers.general.cp_sat.parameters import Parameters
from sched_cli.solvers.general.cp_sat.search import Run, search
from sched_cli.solvers.support.findings import Findings
from sched_cli.solvers.support.rounding import is_within_tolerance
from sched_cli.solvers.support.values import keeps_limits, nondominated, values_of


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
        if keeps_limits(self._task, schedule := formulation.schedule(run.solution)):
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
