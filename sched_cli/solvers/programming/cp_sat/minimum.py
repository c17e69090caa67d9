"""A minimum, in rounds of growing effort. Each round starts from the best schedule that anyone has found."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from threading import Event

from sched_cli.model.numbers import Number, simplify
from sched_cli.model.schedule import Schedule
from sched_cli.solvers.contract import Outcome
from sched_cli.solvers.programming.cp_sat.criteria import state_total
from sched_cli.solvers.programming.cp_sat.formulation import Formulation
from sched_cli.solvers.programming.cp_sat.neighbourhoods import Neighbourhoods
from sched_cli.solvers.programming.cp_sat.search import Run, search
from sched_cli.solvers.programming.cp_sat.shops import Shop
from sched_cli.solvers.values import best_of, is_good_enough, objective_of

# In CP-SAT's deterministic seconds, each of which takes a few real ones.
_FIRST_EFFORT = 1.0
_FIRST_EFFORT_TAKING_TURNS = 0.1
_GROWTH = 4
_STEPS_PER_EFFORT = 1e9


class Minimum:
    """In a shop a neighbourhood search runs beside the complete one. They meet only between rounds, never by chance."""

    def __init__(self, formulation: Formulation, known: list[Schedule]) -> None:
        self._formulation, self._task, self._budget = formulation, formulation.task, formulation.budget
        self._objective = state_total(formulation, self._task.merged_objectives)
        formulation.model.minimize(self._objective.expression)
        self._schedules, self._bound = known, self._objective.low
        self._neighbourhoods = None
        if isinstance(formulation, Shop):
            self._neighbourhoods = Neighbourhoods(formulation, self._objective, self._budget.seed)

    def solve(self) -> Outcome:
        budget, spent = self._budget, 0.0
        effort = _FIRST_EFFORT_TAKING_TURNS if self._neighbourhoods and budget.threads == 1 else _FIRST_EFFORT
        while not budget.expired():
            if incumbent := budget.incumbent(spent * _STEPS_PER_EFFORT):
                self._schedules.append(incumbent.schedule)
            best = best_of(self._task, self._schedules) if self._schedules else None
            if best is not None and self._is_close_enough():
                break
            if self._round(best, effort).is_complete:
                return Outcome(self._schedules, proved=True)
            spent, effort = spent + effort, effort * _GROWTH
        bound = self._worth(self._bound)
        return Outcome(self._schedules, any(self._value(found) <= bound for found in self._schedules), bound)

    def _round(self, best: Schedule | None, effort: float) -> Run:
        if best is None or self._neighbourhoods is None:
            return self._search(best, effort)
        is_settled = Event()
        errand = (best, self._budget.until(is_settled), effort, self._tell_value)
        with ThreadPoolExecutor(1) as pool:
            beside = pool.submit(self._neighbourhoods.improve, *errand) if self._budget.threads > 1 else None
            try:
                run = self._search(best, effort)
                if not (run.is_complete or self._is_close_enough()):
                    self._schedules.append(beside.result() if beside else self._neighbourhoods.improve(*errand))
            finally:
                is_settled.set()
        return run

    def _search(self, best: Schedule | None, effort: float) -> Run:
        formulation, model, objective = self._formulation, self._formulation.model, self._objective
        if best is not None:
            model.add_linear_constraint(objective.expression, self._bound, objective.most(self._value(best)))
            model.clear_hints()
            formulation.hint(best)
        epsilon = float(min(self._budget.epsilon or 0, 1e6))
        run = search(
            model,
            replace(self._budget, seed=self._budget.seed + len(self._schedules)),
            effort,
            on_solution=self._tell_value,
            on_bound=lambda bound: self._budget.report(bound=self._worth(bound)),
            linearization_level=formulation.linearization_level,
            # CP-SAT divides the gap by the objective, and epsilon is a share of the bound.
            relative_gap_limit=epsilon / (1 + epsilon) * (1 - 1e-9) if objective.low >= 0 else 0,
        )
        if run.solution is not None:
            self._schedules.append(formulation.schedule(run.solution))
        if run.bound is not None:
            self._bound = max(self._bound, run.bound)
        return run

    def _is_close_enough(self) -> bool:
        return is_good_enough(min(map(self._value, self._schedules)), self._worth(self._bound), self._budget.epsilon)

    def _value(self, schedule: Schedule) -> Number:
        return objective_of(self._task, schedule)

    def _worth(self, units: int) -> Number:
        return simplify(units * self._objective.unit)

    def _tell_value(self, units: int) -> None:
        self._budget.report(self._worth(units))
