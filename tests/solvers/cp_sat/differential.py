"""CP-SAT's claims beside exhaustive search, for every model and at every magnitude.

The tests run a sample of these trials, and the benchmark `cp-sat-range` runs many.
"""

import random
import re
from fractions import Fraction
from typing import NamedTuple
from unittest.mock import patch

from sched_cli.model.binding import bind
from sched_cli.model.instance import Instance
from sched_cli.model.measure import makespan
from sched_cli.model.numbers import is_close
from sched_cli.model.problem import Goal
from sched_cli.solvers.budget import Budget, clock
from sched_cli.solvers.general import cp_sat
from sched_cli.solvers.general.cp_sat import CpSat, constraints
from sched_cli.solvers.general.subsets import SubsetSearch
from sched_cli.solvers.shops.dispatch_rules import dispatched
from sched_cli.solvers.support.findings import Findings
from sched_cli.solvers.support.values import keeps_limits
from tests.oracle import draw, optimum, value_of

MACHINES = [
    "1|r_j, deadline_j|sum wT",
    "1|CO, prec, fmax^B<=Q|sum f^A",
    "1|CO, r_j|P(sum wY^A, Lmax^B, sum U^C)",
    "P2|CO, r_j, prec|alpha sum wL^A + (1-alpha) wFmax^B",
    "P3|IN, sum C^B<=Q|Cmax^A",
    "P2|CO, Cmax^A<=Q_A, sum wU^B<=Q_B|-",
    "Q2|CO, r_j|P(sum wT^A, Lmax^B)",
    "R2|ND, prec, sum U^B<=Q|sum wC^A",
    "R3||fmax",
    "R3||Cmax",
    "Q2||Cmax",
    "1|GT, r_j|sum wC",
    "Q2|CO, GT, Lmax^B<=Q|sum T^A",
    "P2|GT, prec|Cmax",
    "Q2|GT, prec|Cmax",
    "R2|CO, GT|P(sum wU^A, wTmax^B)",
    "P3||Cmax",
    "P3|M_j|Cmax",
    "Q3|CO, M_j, r_j, Cmax^B<=Q|sum wT^A",
    "P2|GT, M_j|sum wC",
    "P2|r_j|sum wU",
    "1|s_jk, r_j|sum wT + TST",
    "R2|s_jk|Cmax",
    "P2|nr-a, rej|sum wC + RC",
    "P3|l_jk, res|Cmax",
]
BATCHES = [
    "1|p-batch, b<n, size_j, r_j|Lmax",
    "1|CO, s-batch, CF|P(sum C^A, fmax^B)",
    "1|CO, s-batch, item-avail, b<n, r_j, Lmax^B<=Q|sum wC^A",
    "P2|CO, p-batch, b<n, families, CF, Cmax^B<=Q|sum wT^A",
    "P2|s-batch, item-avail, prec, r_j|sum wC",
    "Q2|s-batch, prec, b<n|Cmax",
    "Q2|CO, s-batch, Lmax^A<=Q_A, sum wC^B<=Q_B|-",
    "R2|s-batch, r_j, prec|Lmax",
    "P3|p-batch, b<n, M_j|sum wC",
    "R2|s-batch, item-avail, M_j, prec|Lmax",
    "R2|p-batch, prec|sum wC",
    "R2|s-batch, item-avail, deadline_j|sum U",
]
SHOPS = [
    "F3||Cmax",
    "F2|CO, r_j|P(sum C^A, Lmax^B)",
    "J3|CO, Cmax^B<=Q|Cmax^A",
    "J2|prec, r_j|sum wT",
    "J3|CO, sum wT^A<=Q_A, Cmax^B<=Q_B|-",
    "O2|CO|P(sum wU^A, wTmax^B)",
    "O3||Cmax",
    "O2|CO, prec, deadline_j, sum U^B<=Q|fmax^A",
]
PROBLEMS = MACHINES + BATCHES + SHOPS


class Trial(NamedTuple):
    bits: int  # of the largest sum in the model, after common factors have gone
    is_exact: bool  # nothing was rounded
    is_proved: bool
    fault: str | None


def large_task(problem, seed, time_bits, weight_bits):
    """Random numbers share no factor, so the grid cannot make them small again."""
    rng = random.Random(f"{problem} {seed}")
    longest = 2**time_bits
    # Times that differ only in their last digits try the tolerances of the linear relaxation.
    shortest = rng.choice([1, 1, longest // 4 + 1, max(1, longest - 9)])
    ranges = {"times": (shortest, longest), "setups": (1, longest // 2 + 1), "weights": (1, 2**weight_bits)}
    return draw(problem, seed, jobs=3 if problem in SHOPS else rng.choice([4, 5]), step=1, **ranges)


def decimal_task(problem, seed, step):
    """Multiples of the step, as a spreadsheet saves them. Bounds and due dates that were met exactly are a hair off."""
    task = draw(problem, seed, jobs=3 if problem in SHOPS else 4, step=step, times=(1, 6 * step.denominator // 60))
    return bind(task.problem, Instance(**_as_floats(task.instance.model_dump(exclude_unset=True))))


def _as_floats(value):
    if isinstance(value, dict):
        return {key: _as_floats(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_as_floats, value))
    is_fraction = isinstance(value, str) and re.fullmatch(r"-?\d+/\d+", value)
    return float(Fraction(value)) if is_fraction else value


def trial(task, is_hinted, seconds):
    """A run that is cut short is judged by its bound. A claim that CP-SAT had to take back counts as a fault too."""
    formulations, formulate = [], constraints.formulate

    def record(*arguments):
        formulations.append(formulate(*arguments))
        return formulations[-1]

    known, budget = _poor_schedules(task) if is_hinted else [], Budget(ends_at=clock.now() + seconds)
    with (
        patch.object(constraints, "formulate", record),
        patch.object(cp_sat, "Findings", lambda *_: Findings(task, budget, known)),
    ):
        outcome = CpSat().solve(task, budget)
    fault = false_claim(task, outcome) if budget.trusts("cp-sat") else "a claim was taken back"
    return Trial(formulations[0].largest.bit_length(), formulations[0].is_exact, outcome.proved, fault)


def false_claim(task, outcome):
    found, wanted = value_of(task, outcome.schedules), optimum(task)
    if task.goal is Goal.MINIMUM and None not in (outcome.bound, wanted) and outcome.bound > wanted:
        return f"the bound {outcome.bound} is above {wanted}"
    if not outcome.proved or found == wanted or (outcome.floating and _covers(task, found, wanted)):
        return None
    return f"{found} is called proved, but {wanted} is right"


def _covers(task, found, wanted):
    if task.goal is Goal.MINIMUM:
        return is_close(found, wanted)
    return all(any(all(a <= b or is_close(a, b) for a, b in zip(own, point)) for own in found) for point in wanted)


def _poor_schedules(task):
    if task.problem.is_shop:
        return list(dispatched(task, Budget()))
    question = task.asking(Goal.MINIMUM, [makespan([0])], [])
    found = SubsetSearch().solve(question, Budget(path="interpreted")).schedules
    return [schedule for schedule in found if keeps_limits(task, schedule)]
