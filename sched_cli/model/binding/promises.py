"""What the string promises about the data: the agents' job sets, equal values and agreeable orders."""

from collections.abc import Sequence
from itertools import pairwise

from sched_cli.model.errors import Fault, InputError, listing
from sched_cli.model.features.data import Data
from sched_cli.model.formula import CONTROLLABLE, symbols
from sched_cli.model.instance import Instance
from sched_cli.model.numbers import rounded_text
from sched_cli.model.problem import Agreeable, EqualValues, OneDueDate, Problem


def fill_in(problem: Problem, instance: Instance) -> Instance:
    """Give each job a value that is stated once for all, as by p_j=1, or by p_j=p with a parameter p."""
    for promise in problem.promises:
        if not isinstance(promise, EqualValues):
            continue
        key, agent, value = promise
        if value is None and (value := instance.parameters.get(key)) is None:
            continue
        if value < 0:
            raise InputError(Fault(f"the parameter '{key}' is negative; give 0 or more", ("parameters", key)))
        jobs = [
            job.model_copy(update={key: value})
            if getattr(job, key) is None and (agent is None or agent in job.agent or not job.agent)
            else job
            for job in instance.jobs
        ]
        instance = instance.model_copy(update={"jobs": jobs})
    return instance


def check(data: Data) -> None:
    _check_scenario(data)
    for promise in data.problem.promises:
        if isinstance(promise, EqualValues):
            _check_equal(data, promise)
        elif isinstance(promise, Agreeable):
            _check_agreeable(data, promise)
        elif isinstance(promise, OneDueDate):
            differing = [index for index, job in enumerate(data.jobs) if job.d and job.value("d") is None]
            data.blame(differing, "d^A=d^B is broken: the agents' due dates differ for {jobs}; give one", "d")


def _check_scenario(data: Data) -> None:
    scenario = data.problem.scenario
    if scenario == "CO":
        shared = [job for job, agents in enumerate(data.agents) if len(agents) > 1]
        data.blame(shared, "CO allows no shared job, but several agents own {jobs}; write ND, or give one", "agent")
    elif scenario in ("BI", "MU"):
        everyone = frozenset[str]().union(*set(data.agents))
        own = [job for job, agents in enumerate(data.agents) if agents != everyone]
        cure = "leave 'agent' out, or write CO or ND"
        data.blame(own, f"under {scenario} all agents share every job, but not {{jobs}}; {cure}", "agent")


def _check_equal(data: Data, promise: EqualValues) -> None:
    key, agent, stated = promise
    token = f"{key}_j{f'^{agent}' if agent else ''}={key if stated is None else rounded_text(stated)}"
    if stated is None and key in data.instance.parameters:
        stated = data.parameter(key, token)
    values = {
        job: (set(value) - {None} or {0}) if isinstance(value, tuple) else {value}
        for job, value in data.column(key, token, data.jobs_of(agent), agent).items()
    }
    if not values:
        return
    first = next(iter(values))
    common = min(values[first]) if stated is None else stated
    source = f", as it is for job {data.ids[first]}" if stated is None else ""
    message = f"{token} is broken: '{key}' is not {rounded_text(common)} for {{jobs}}{source}; mend it, or drop {token}"
    data.blame([job for job, value in values.items() if value != {common}], message, key)


def _check_agreeable(data: Data, promise: Agreeable) -> None:
    token = str(promise)
    keys = [time_key(data.problem) if key == "p" else key for key in promise.keys]
    if not promise.within_agents:
        _check_order(data, token, keys, promise.reverse, data.everyone, None)
        return
    agents: list[str | None] = [*sorted(frozenset[str]().union(*set(data.agents)))]
    for agent in agents or [None]:
        jobs = data.jobs_of(agent)
        if all(any(data.jobs[job].value(key, agent) is not None for job in jobs) for key in keys):
            _check_order(data, token, keys, promise.reverse, jobs, agent)


def time_key(problem: Problem) -> str:
    """In a promise, p stands for a formula's one job symbol."""
    formulas = [entry.formula for entry in problem.time_formulas if entry.formula != CONTROLLABLE]
    own = {symbol for formula in formulas for symbol in symbols(formula) if symbol.endswith("_j")}
    return own.pop().removesuffix("_j") if len(own) == 1 else "p"


def _check_order(
    data: Data, token: str, keys: list[str], reverse: bool, jobs: Sequence[int], agent: str | None
) -> None:
    columns = [
        data.column(key, token, jobs, agent) if key in ("d", "w") else data.numbers(key, token, jobs) for key in keys
    ]
    if any(len(column) < len(jobs) for column in columns):
        return
    signs = [-1 if reverse and index else 1 for index in range(len(keys))]
    rows = sorted(([sign * column[job] for sign, column in zip(signs, columns)], job) for job in jobs)
    for (earlier, one), (later, other) in pairwise(rows):
        if any(left > right for left, right in zip(earlier, later)):
            cause = f"no order of {{jobs}} suits {listing(repr(key) for key in keys)}"
            data.blame([one, other], f"{token} is broken: {cause}; mend the data, or drop {token}")
            return
