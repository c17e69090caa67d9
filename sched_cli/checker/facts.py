"""What the instance says of each job, read apart from binding, so that a slip there cannot pass the checker too."""

from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

from sched_cli.model.calendar import Calendar
from sched_cli.model.features.breaks import calendars_of
from sched_cli.model.features.changeovers import names_in, tables_in
from sched_cli.model.features.flexible import operations_in, stages_of
from sched_cli.model.formula import CONTROLLABLE, Formula, evaluate, substitute, sums_work, symbols
from sched_cli.model.machine_labels import machine_numbers
from sched_cli.model.numbers import Number, divide, simplify
from sched_cli.model.problem import covers
from sched_cli.model.task import Task
from sched_cli.model.typed_numbers import typed_number

_known: "WeakKeyDictionary[Task, Facts]" = WeakKeyDictionary()  # a front has thousands of schedules for one task


def facts_of(task: Task) -> "Facts":
    if (facts := _known.get(task)) is None:
        facts = _known[task] = Facts(task)
    return facts


class Facts:
    """Of the task it takes only the jobs' ids and agents, and the number of machines. Lists are by job."""

    def __init__(self, task: Task) -> None:
        self.problem, self.instance = problem, instance = task.problem, task.instance
        self.ids, self.agents, self.machines, self.jobs = task.ids, task.agents, task.machines, task.jobs
        self.index = {name: job for job, name in enumerate(self.ids)}
        self.p = self.column("p")
        self.speeds = instance.speeds if problem.environment == "Q" else None
        self.are_fixed = not (problem.time_formulas or problem.has_time_lists or self.speeds)  # every job takes its p
        self.is_preemptive = self.under("pmtn")
        self._formulas: dict[tuple[Formula, ...], Formula] = {}
        self._maps: dict[int, tuple[Mapping[Any, Any], Sequence[str | None]]] = {}

    def column(self, key: str) -> list[Any]:
        return self.instance.values(key, self.jobs)

    def given(self, key: str) -> list[Any]:
        """For a key that is no field of a job, and whose maps do not go by agent."""
        return [(job.model_extra or {}).get(key) for job in self.instance.jobs]

    def numbers(self, key: str, jobs: Sequence[int], agent: str | None = None) -> list[Number]:
        """For a key that is no field of a job, and so is still as it was typed."""
        return list(map(typed_number, self.instance.values(key, jobs, agent)))

    def under(self, token: str) -> list[bool]:
        """Whether the token applies to the job."""
        if not (scope := self.problem.scope(token)) or None in scope:
            return [bool(scope)] * len(self.ids)
        return [covers(scope, agents) for agents in self.agents]

    @cached_property
    def release(self) -> list[Number]:
        start = self.instance.start
        if not self.problem.releases:
            return [start] * len(self.ids)
        return [max(start, time) if applies else start for time, applies in zip(self.column("r"), self.under("r_j"))]

    def length(self, job: int, machine: int, start: Number, position: int, earlier: Number, cut: Number) -> Number:
        """Outside shops, for a job compressed by `cut`. Raises ArithmeticError where its formula has no value."""
        length = self.p[job]
        if self.problem.environment == "R":
            length = (length[machine] if isinstance(length, tuple) else length) or 0
        elif self.problem.time_formulas and (formula := self._formula(job)) != CONTROLLABLE:
            length = evaluate(self._with_values(formula, job), {"t": start, "r": position, "S": earlier})
        return divide(length - cut if cut else length, self.speeds[machine] if self.speeds else 1)

    def most_compression(self, job: int) -> Number:
        is_controllable = self._formula(job) == CONTROLLABLE
        most: Number = self.p[job] - (self.instance.jobs[job].p_min or 0) if is_controllable else 0
        return most

    @cached_property
    def operations(self) -> list[list[dict[int, Number]]]:
        """In a shop: each operation's length on each machine, from 0, that may do it."""
        if self.problem.environment == "FF":
            stages = stages_of(self.setting("stages"))
            pools = [range(sum(stages[:stage]), sum(stages[: stage + 1])) for stage in range(len(stages))]
            lists = (own if isinstance(own, tuple) else (own,) for own in self.p)
            return [[dict.fromkeys(pool, p) for pool, p in zip(pools, own) if p is not None] for own in lists]
        if self.problem.environment == "FJ":
            typed = list(map(operations_in, self.column("operations")))
            numbers = machine_numbers(
                (key for own in typed for step in own for key in step), self.instance.machine_names
            )
            return [[{numbers[label] - 1: time for label, time in step.items()} for step in own] for own in typed]
        routes: list[Sequence[int]] = [range(1, self.machines + 1)] * len(self.ids)
        if self.problem.environment == "J":
            given = self.column("route")
            numbers = machine_numbers((label for route in given for label in route), self.instance.machine_names)
            routes = [[numbers[label] for label in route] for route in given]
        times = (own if isinstance(own, tuple) else (own,) for own in self.p)
        return [
            [{machine - 1: time} for machine, time in zip(route, own) if time is not None]
            for route, own in zip(routes, times)
        ]

    @cached_property
    def batch_kinds(self) -> list[Hashable]:
        """Jobs may share a batch only if theirs is the same."""
        batching = self.problem.batching
        assert batching is not None
        families = self.column("family") if batching.families else [None] * len(self.ids)
        kinds: dict[Hashable, int] = {}
        return [
            kinds.setdefault((batching.agents_mix or agents, family), len(kinds))
            for agents, family in zip(self.agents, families)
        ]

    @cached_property
    def setups(self) -> list[Number]:
        """The instance's `setup` before the job's batch or group."""
        if not isinstance(given := self.instance.setup, dict):
            return [given or 0] * len(self.ids)
        return [
            given[family] if family in given else max(given[agent] for agent in agents)
            for family, agents in zip(self.column("family"), self.agents)
        ]

    @cached_property
    def calendars(self) -> list[Calendar]:
        """By machine; empty unless the problem has breaks."""
        return calendars_of(self.instance, self.machines) if self.problem.tokens & {"nr-a", "r-a"} else []

    def after_setup(self, machine: int, time: Number, setup: Number) -> Number:
        return self.calendars[machine].after_work(time, setup) if self.calendars else simplify(time + setup)

    def changeover(self, machine: int, before: int | None, job: int) -> Number:
        """The setup before the job, on a machine whose last job was this one."""
        if before is None:
            given = self.setting("initial_setup") or 0
            if isinstance(given, Mapping):
                given, names = self._by_name(given)
                return typed_number(given.get(names[job], 0))
            return typed_number(given[job] if isinstance(given, list | tuple) else given)
        tables = tables_in(self.setting("setup_times"))
        table = tables[machine if tables[1:] else 0]
        if not isinstance(table, Mapping):
            return 0 if table[before][job] in (None, "-") else typed_number(table[before][job])
        table, names = self._by_name(table)
        if (time := table.get(names[before], {}).get(names[job])) is None:
            time = 0 if names[before] == names[job] else self.instance.setup or 0
        return typed_number(time)

    def _by_name(self, given: Mapping[Any, Any]) -> tuple[Mapping[Any, Any], Sequence[str | None]]:
        """A map by family or by id with its keys as text, and each job's key in it."""
        if id(given) not in self._maps:
            rows = {
                str(k): {str(n): t for n, t in v.items()} if isinstance(v, Mapping) else v for k, v in given.items()
            }
            keys = set(rows).union(*(row for row in rows.values() if isinstance(row, Mapping)))
            self._maps[id(given)] = rows, names_in(keys, self.column("family"), self.ids)
        return self._maps[id(given)]

    def setting(self, key: str) -> Any:
        return (self.instance.model_extra or {}).get(key)

    def group_setup(self, job: int, start: Number) -> Number:
        if (formula := self.problem.setup_formula) is None:
            return self.setups[job]
        own = self.instance.families.get(self.instance.jobs[job].family or "", {})
        values = {name: self._parameter(name) for name in symbols(formula) if name != "t" and not name.endswith("_f")}
        return evaluate(substitute(formula, values | {f"{key}_f": own[key] for key in own}), {"t": start})

    def _formula(self, job: int) -> Formula:
        """An agent's own formula goes before the one for all jobs."""
        formulas = dict(self.problem.time_formulas)
        return next((formulas[agent] for agent in (*self.agents[job], None) if agent in formulas), "p_j")

    def _with_values(self, formula: Formula, job: int) -> Formula:
        """In t, r and S alone."""
        own = {name: self.numbers(name[:-2], [job])[0] for name in symbols(formula) if name.endswith("_j")}
        if (known := self._formulas.get(key := (formula, *own.values()))) is None:
            names = set(symbols(formula)) - {*own, "t", "r", "S", "P"}
            values = {name: self._parameter(name) for name in names} | own
            if sums_work(formula):
                values["P"] = self._total_work
            known = self._formulas[key] = substitute(formula, values)
        return known

    @cached_property
    def _total_work(self) -> Number:
        total: Number = sum(self.p)
        return total

    def _parameter(self, name: str) -> Number:
        parameters = self.instance.parameters
        return parameters[name if name in parameters else "Q"]
