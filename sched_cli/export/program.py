"""An integer program while it is built, with what all formulations share, and its text by HiGHS."""

import re
import tempfile
from collections import Counter
from collections.abc import Callable, Iterable
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

from sched_cli.model.cost import Cost
from sched_cli.model.errors import InputError
from sched_cli.model.measure import Measure, terms_of
from sched_cli.model.numbers import INFINITY, Number, to_float
from sched_cli.model.task import Task

MOST_ENTRIES = 5_000_000
_LARGEST, _SMALLEST = 1e15, 1e-9  # HiGHS refuses a larger coefficient, and drops a smaller one

# A linear expression: pairs of a variable and its coefficient. A variable may repeat, and None is the constant.
Terms = list[tuple[int | None, Number]]
Pricing = Callable[[int, Cost, str], Terms]  # a job's cost, given a name for the variables that it needs


class _Variable(NamedTuple):
    name: str
    low: Number
    high: Number
    is_binary: bool


class _Row(NamedTuple):
    name: str
    entries: dict[int, Number]
    low: Number
    high: Number


def times(factor: Number, terms: Terms) -> Terms:
    return [(variable, factor * coefficient) for variable, coefficient in terms]


def total(parts: Iterable[Terms]) -> Terms:
    return [term for part in parts for term in part]


class Program:
    def __init__(self, task: Task) -> None:
        self.task, self.jobs = task, _distinct(task.ids)
        self.lengths = [dict(own[0]) for own in task.operations]  # by job, then by machine
        if task.has_identical_machines:
            self.lengths = [{m: time for m, time in own.items() if m < task.useful_machines} for own in self.lengths]
        self.machines = sorted({machine for own in self.lengths for machine in own})
        self._variables: list[_Variable] = []
        self._rows: list[_Row] = []
        self._objective: Terms = []
        self._entries = 0

    def on(self, machine: int) -> str:
        """The part of a name that tells the machine."""
        return f"_M{machine + 1}" if self.machines[1:] else ""

    def expect(self, entries: Number) -> None:
        if entries > MOST_ENTRIES:
            cure = "take fewer jobs, coarser times or another formulation"
            raise InputError(f"the program would pass the limit of {MOST_ENTRIES:,} coefficients; {cure}")

    def real(self, name: str, low: Number = -INFINITY, high: Number = INFINITY) -> Terms:
        self._variables.append(_Variable(name, low, high, False))
        return [(len(self._variables) - 1, 1)]

    def binary(self, name: str) -> Terms:
        self._variables.append(_Variable(name, 0, 1, True))
        return [(len(self._variables) - 1, 1)]

    def at_most(self, name: str, left: Terms, right: Terms | Number) -> None:
        self._add(name, left, right, is_equation=False)

    def equal(self, name: str, left: Terms, right: Terms | Number) -> None:
        self._add(name, left, right, is_equation=True)

    def _add(self, name: str, left: Terms, right: Terms | Number, *, is_equation: bool) -> None:
        entries, constant = _gathered(left + times(-1, right if isinstance(right, list) else [(None, right)]))
        self._entries += len(entries)
        self.expect(self._entries)
        # The formats have no row without a variable, so one that is fixed at 0 stands in.
        entries = entries or _gathered(self.real(f"zero_{len(self._rows)}", 0, 0))[0]
        self._rows.append(_Row(name, entries, -constant if is_equation else -INFINITY, -constant))

    def state_question(self, ends: list[Terms], lengths: list[Terms], pricing: Pricing) -> None:
        """Precedence, deadlines, bounds and the objective, given each job's end and length."""
        task, jobs = self.task, self.jobs
        for before, after in task.precedence:
            ready = [*ends[before], (None, task.lags.get((before, after), 0))]
            self.at_most(f"prec_{jobs[before]}_{jobs[after]}", ready + lengths[after], ends[after])
        for job, deadline in enumerate(task.hard_deadline):
            if deadline is not None:
                self.at_most(f"deadline_{jobs[job]}", ends[job], deadline)
        measures = list(dict.fromkeys(task.measures))
        names = _distinct([measure.name for measure in measures])
        values = {measure: self._value(measure, name, pricing) for measure, name in zip(measures, names)}
        for limit, name in zip(task.limits, _distinct([limit.measure.name for limit in task.limits])):
            self.at_most(f"bound_{name}", total(values[term] for term in terms_of([limit.measure])), limit.value)
        self._objective = total(values[measure] for measure in task.objectives)

    def _value(self, measure: Measure, name: str, pricing: Pricing) -> Terms:
        costs = {job: pricing(job, cost, f"{name}_{self.jobs[job]}") for job, cost in measure.costs.items()}
        if measure.is_sum:
            return total(costs.values())
        largest = self.real(f"z_{name}")
        for job, cost in costs.items():
            self.at_most(f"above_{name}_{self.jobs[job]}", cost, largest)
        return largest

    def text(self, suffix: str) -> str:
        """In the format lp or mps. OR-Tools would write only six digits of each number."""
        try:
            import highspy
        except ImportError:
            raise InputError("export needs HiGHS; install schedsolve with the extra: pip install '.[export]'") from None
        objective, constant = _gathered(self._objective)
        variables, rows, model = self._variables, self._rows, highspy.HighsLp()
        model.num_col_, model.num_row_, model.offset_ = len(variables), len(rows), to_float(constant)
        model.col_names_, model.row_names_ = (_distinct([own.name for own in each]) for each in (variables, rows))
        model.col_cost_ = _floats(objective.get(index, 0) for index in range(len(variables)))
        model.col_lower_, model.col_upper_ = (
            _floats(own.low for own in variables),
            _floats(own.high for own in variables),
        )
        model.row_lower_, model.row_upper_ = _floats(own.low for own in rows), _floats(own.high for own in rows)
        kinds = highspy.HighsVarType
        model.integrality_ = [kinds.kInteger if own.is_binary else kinds.kContinuous for own in variables]
        matrix = model.a_matrix_
        matrix.format_, matrix.num_col_, matrix.num_row_ = highspy.MatrixFormat.kRowwise, len(variables), len(rows)
        matrix.start_ = [0, *accumulate(len(row.entries) for row in rows)]
        matrix.index_ = [index for row in rows for index in row.entries]
        matrix.value_ = _floats(value for row in rows for value in row.entries.values())
        writer = highspy.Highs()
        writer.setOptionValue("output_flag", False)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, f"model.{suffix}")
            if highspy.HighsStatus.kError in (writer.passModel(model), writer.writeModel(str(path))):
                raise InputError(f"HiGHS could not write the program to {path}; make room there, or set TMPDIR")
            return path.read_text()


def _gathered(terms: Terms) -> tuple[dict[int, Number], Number]:
    sums: dict[int | None, Number] = {}
    for variable, coefficient in terms:
        sums[variable] = sums.get(variable, 0) + coefficient
    return {variable: own for variable, own in sums.items() if own and variable is not None}, sums.get(None, 0)


def _floats(numbers: Iterable[Number]) -> list[float]:
    exact = list(numbers)
    if any(own and own not in (INFINITY, -INFINITY) and not _SMALLEST < max(own, -own) < _LARGEST for own in exact):
        raise InputError("the program needs numbers beyond 1e-9 to 1e15, which solvers misread; choose other units")
    return list(map(to_float, exact))


def _distinct(names: Iterable[str]) -> list[str]:
    """In the letters that both formats allow, with a number where that would make two alike."""
    plain = [re.sub(r"[^A-Za-z0-9_.#]+", "_", name)[:200] for name in names]
    counts = Counter(plain)
    return [name if counts[name] == 1 else f"{name}#{index}" for index, name in enumerate(plain, 1)]
