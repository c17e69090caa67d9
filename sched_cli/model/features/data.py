"""An instance while it is being bound: look-ups that note what was used and what is missing."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from sched_cli.model.errors import Fault, InputError, KeyPath, did_you_mean, listing
from sched_cli.model.instance import Instance
from sched_cli.model.limits import MAX_NESTED_AGENTS
from sched_cli.model.machine_labels import machines_to_use
from sched_cli.model.numbers import Number, to_number
from sched_cli.model.problem import Problem, Scope, covers, natural_order
from sched_cli.model.task import Feature

_Value = TypeVar("_Value")
_MOST_FAULTS = 100
_MEANINGS = {
    "p": "processing time",
    "r": "release date",
    "d": "due date",
    "w": "weight",
    "f": "cost function",
    "c": "compression cost",
    "v": "second weight",
    "e": "rejection price",
    "q": "delivery time",
}


class Data:
    """Faults gather here until `raise_faults`, so that the user hears of many at once."""

    def __init__(self, problem: Problem, instance: Instance) -> None:
        if not instance.jobs:
            raise InputError(Fault("there are no jobs; list at least one under 'jobs'", ("jobs",)))
        self.problem, self.instance, self.jobs, self.ids = problem, instance, instance.jobs, instance.job_ids
        self.everyone = range(len(self.jobs))
        self.named_agents = problem.agents
        self.features: set[Feature] = set()
        self.faults: list[Fault] = []
        self.warnings: list[str] = []
        self.used_keys = {"id", "agent"}
        self.used_parameters: set[str] = set()
        self._reported: set[tuple[str, int]] = set()
        self._jobs_of: dict[str | None, Sequence[int]] = {None: self.everyone}
        self._check_ids()
        self.agents = self._read_agents()

    def fault(self, message: str, *path: str | int) -> None:
        """Note a fault, with the keys that lead to its place in the instance."""
        if len(self.faults) < _MOST_FAULTS and (fault := Fault(message, path)) not in self.faults:
            self.faults.append(fault)

    def blame(self, jobs: Sequence[int], message: str, key: str | None = None) -> None:
        """A fault of some jobs, if there are any. The message has {jobs} for their names."""
        if jobs:
            path: KeyPath = ("jobs", jobs[0], key) if key else ("jobs", jobs[0])
            self.fault(message.replace("{jobs}", self.named(jobs)), *path)

    def blame_for_machines(self, jobs: Sequence[int], key: str, count: int) -> None:
        """A fault of the jobs that name, under this key, a machine that is not one of so many."""
        cure = machines_to_use(self.instance.machine_names, count)
        self.blame(jobs, f"'{key}' of {{jobs}} names a machine that is not there; {cure}", key)

    def reading(self, read: Callable[..., _Value], *arguments: object) -> _Value | None:
        """What the function gives. If it raises InputError, its faults are noted."""
        try:
            return read(*arguments)
        except InputError as error:
            self.faults += error.faults
            return None

    def setting(self, key: str) -> Any:
        """The instance's value under a key that is no field of it; None if there is none."""
        return (self.instance.model_extra or {}).get(key)

    @property
    def stated_machines(self) -> int | None:
        """Their number by the instance's `machines`."""
        given = self.instance.machines
        return len(given) if isinstance(given, tuple) else given

    def named(self, jobs: Sequence[int]) -> str:
        return f"job{'s' * (len(jobs) > 1)} {listing(self.ids[job] for job in jobs)}"

    def raise_faults(self) -> None:
        if self.faults:
            raise InputError(*self.faults)

    def jobs_of(self, agent: str | None) -> Sequence[int]:
        if agent not in self._jobs_of:
            self._jobs_of[agent] = [job for job, own in enumerate(self.agents) if agent in own]
        return self._jobs_of[agent]

    def jobs_in(self, scope: Scope) -> Sequence[int]:
        return self.everyone if None in scope else [job for job, own in enumerate(self.agents) if covers(scope, own)]

    def column(self, key: str, need: str, jobs: Sequence[int], agent: str | None = None) -> dict[int, Any]:
        """The jobs' values under a key, by job. `need` names what asks for them; a job without one is a fault."""
        self.used_keys.add(key)
        values = self.instance.values(key, jobs, agent)
        if type(None) not in set(map(type, values)):
            return dict(zip(jobs, values))
        self._report_missing(key, need, [job for job, value in zip(jobs, values) if value is None], agent)
        return {job: value for job, value in zip(jobs, values) if value is not None}

    def numbers(self, key: str, need: str, jobs: Sequence[int]) -> dict[int, Number]:
        """Like `column`, for a key whose type the instance does not fix."""
        return self.validated(key, self.column(key, need, jobs), to_number)

    def given(self, key: str) -> dict[int, Any]:
        """Like `column`, for a key that a job may leave out."""
        self.used_keys.add(key)
        values = (job.model_extra.get(key) if job.model_extra else None for job in self.jobs)
        return {job: value for job, value in enumerate(values) if value is not None}

    def validated(self, key: str, column: dict[int, Any], read: Callable[[Any], _Value]) -> dict[int, _Value]:
        """The column of a key that is no field of a job. Where `read` raises ValueError, that is the job's fault."""
        values = {}
        for job, value in column.items():
            try:
                values[job] = read(value)
            except ValueError as error:
                self.fault(f"'{key}' of job {self.ids[job]}: {error}", "jobs", job, key)
        return values

    def parameter(self, name: str, need: str) -> Number:
        """A parameter's value. Q_B falls back on Q. A missing one is a fault, and 1 stands in for it."""
        given = self.instance.parameters
        for key in (name, "Q") if name.startswith("Q_") else (name,):
            if key in given:
                self.used_parameters.add(key)
                return given[key]
        cure = f"add it under 'parameters', or pass --set {name}=VALUE.{did_you_mean(name, given)}"
        self.fault(f"{need} needs the parameter '{name}'; {cure}", "parameters")
        return 1

    def _report_missing(self, key: str, need: str, missing: list[int], agent: str | None) -> None:
        missing = [job for job in missing if (key, job) not in self._reported]
        self._reported.update((key, job) for job in missing)
        datum = f"a {_MEANINGS[key]} '{key}'" if key in _MEANINGS else f"a value '{key}'"
        by_agent = {job for job in missing if isinstance(getattr(self.jobs[job], key, None), dict)}
        cure = f"add one for agent {agent} to the map" if agent else "give one value, or name the criterion's agent"
        self.blame(sorted(by_agent), f"{need} needs {datum} of {{jobs}}; {cure}", key)
        if absent := [job for job in missing if job not in by_agent]:
            unknown = [f"'{other}'" for other in self.jobs[absent[0]].model_extra or () if other not in self.used_keys]
            near = f" Is {' or '.join(unknown[:5])} meant as '{key}'?" if unknown else ""
            self.blame(absent, f"{need} needs {datum}, which is missing for {{jobs}}; add it.{near}")

    def _check_ids(self) -> None:
        if len(set(self.ids)) < len(self.ids):
            repeated = [name for name, count in Counter(self.ids).items() if count > 1]
            second = self.ids.index(repeated[0], self.ids.index(repeated[0]) + 1)
            subject = f"ids {listing(repeated)} are" if repeated[1:] else f"id {repeated[0]} is"
            self.fault(f"the job {subject} repeated; give each job an id of its own", "jobs", second, "id")

    def _read_agents(self) -> list[frozenset[str]]:
        """Each job's agents, with those that the scenario implies."""
        named, scenario = self.named_agents, self.problem.scenario
        owners_by_job = self.instance.values("agent", self.everyone)
        written = set(owners_by_job)
        present = {name for names in written for name in names}
        sets = {names: frozenset(names) for names in written}
        if scenario == "IN":
            nesting = sorted({*named, *present}, key=natural_order)
            if len(nesting) > MAX_NESTED_AGENTS:
                message = f"more agents are nested than the limit of {MAX_NESTED_AGENTS:,}; write ND, or merge some"
                raise InputError(Fault(message, ("problem",)))
            sets |= {names: frozenset(nesting[: max(map(nesting.index, names)) + 1]) for names in written if names}
        if scenario in ("BI", "MU"):
            sets[()] = frozenset({*named, *present})
        agents = [sets[names] for names in owners_by_job]
        if named and () in written and not sets[()]:
            message = f"no agent is given for {{jobs}}; add 'agent: {named[0]}', or write BI if all share every job"
            self.blame([job for job, own in enumerate(agents) if not own], message)
            return agents
        self._check_spellings(present.difference(named), owners_by_job)
        owners = frozenset[str]().union(*(sets[names] for names in written))
        if jobless := [agent for agent in named if agent not in owners]:
            subject = f"agents {listing(jobless)}, which have" if jobless[1:] else f"agent {jobless[0]}, which has"
            others = listing(sorted(present, key=natural_order))
            cure = f"the jobs belong to {others}; use the same names in both.{did_you_mean(jobless[0], present)}"
            self.fault(f"the problem names {subject} no job: {cure}", "problem")
        return agents

    def _check_spellings(self, strangers: set[str], owners_by_job: list[tuple[str, ...]]) -> None:
        """An agent 'b' or 'A, B' beside the problem's A and B is a slip: its jobs would count for neither."""
        named = {agent.casefold(): agent for agent in self.named_agents}
        for stranger in sorted(strangers) if named else ():
            parts = re.findall(r"[^\s,;+|/&]+", stranger.casefold())
            if parts and all(part in named for part in parts) and len(self.faults) < _MOST_FAULTS:
                meant = f"[{', '.join(named[part] for part in parts)}]" if parts[1:] else named[parts[0]]
                jobs = [job for job, names in enumerate(owners_by_job) if stranger in names]
                self.blame(jobs, f"the agent '{stranger}' of {{jobs}} is not in the problem; write {meant}", "agent")
