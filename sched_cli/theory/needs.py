"""The data that a problem string asks of an instance."""

from collections.abc import Iterator

from sched_cli.model.errors import listing
from sched_cli.model.explanation import Need
from sched_cli.model.features import constraints_of
from sched_cli.model.formula import (
    CONTROLLABLE,
    SCHEDULE_SYMBOLS,
    START_TIME,
    Formula,
    is_own,
    sums_work,
    symbols,
)
from sched_cli.model.problem import ALL_JOBS, Agreeable, EqualValues, Problem, natural_order

_MEANINGS = {
    "p": "processing time",
    "r": "release date",
    "d": "due date",
    "w": "weight",
    "v": "second weight",
    "f": "cost function, as [time, cost] points",
    "c": "cost of a unit of compression",
    "p_min": "shortest processing time (default 0)",
    "route": "machines that it visits, in order",
}
_TIME_LISTS = {
    "J": "times along its route",
    "FF": "times, one for each stage",
    **dict.fromkeys("RFO", "times, one for each machine"),
}


def job_needs(problem: Problem) -> list[Need]:
    owners: dict[str, set[str | None]] = {}
    for key, agent in _job_keys(problem):
        owners.setdefault(key, set()).add(agent)
    meanings = _MEANINGS | {key.name: key.meaning for own in constraints_of(problem) for key in own.keys(problem)[0]}
    needs = []
    if problem.agents and problem.scenario not in ("BI", "MU"):
        several = {"CO": "", "IN": "; it implies those before it"}.get(problem.scenario or "", ", or a list of them")
        needs.append(Need("agent", " or ".join(problem.agents) + several))
    for key, agents in owners.items():
        text = meanings.get(key, f"value of {key}_j")
        text = _TIME_LISTS.get(problem.environment, text) if key == "p" else text
        names = sorted((agent for agent in agents if agent is not None), key=natural_order)
        is_partial = None not in agents and names != problem.agents and problem.scenario not in ("BI", "MU")
        needs.append(Need(key, text + f", for the jobs of {listing(names)}" * is_partial))
    return needs


def _job_keys(problem: Problem) -> Iterator[tuple[str, str | None]]:
    laws: dict[str | None, Formula] = dict(problem.time_formulas)
    agents: list[str | None] = [*problem.agents] or [None]
    for agent in agents if problem.environment != "FJ" else ():
        law = laws.get(agent, laws.get(None, "p_j"))
        if law == CONTROLLABLE:
            yield from (("p", agent), ("p_min", agent))
            continue
        yield from ((name[:-2], agent) for name in symbols(law) if name.endswith("_j"))
        if sums_work(law):
            yield "p", None
    if problem.environment == "J":
        yield "route", None
    for constraint in constraints_of(problem):
        scope = problem.scope(constraint.token) or ALL_JOBS
        yield from ((key.name, agent) for key in constraint.keys(problem)[0] for agent in scope)
    yield from ((key, criterion.agent) for criterion in problem.criteria for key in criterion.job_keys)
    for promise in problem.promises:
        if isinstance(promise, Agreeable) and not promise.within_agents:
            yield from ((key, None) for key in promise.keys if key != "p")
        elif isinstance(promise, EqualValues) and promise.value is None:
            yield promise.key, promise.agent


def instance_needs(problem: Problem) -> list[Need]:
    formulas = [*problem.formulas, *(formula for _, formula in problem.stated_values)]
    names = list(dict.fromkeys(name for formula in formulas for name in symbols(formula)))
    bounds = [value for _, value in (*problem.bounds, *problem.joint_bounds)]
    parameters = [name for name in names if name in bounds or not (name in SCHEDULE_SYMBOLS or is_own(name))]
    keys = [key for constraint in constraints_of(problem) for key in constraint.keys(problem)[1]]
    candidates = (
        (parameters, "parameters", listing(parameters, most=len(parameters))),
        (problem.environment == "P" and not problem.machines, "machines", "their number"),
        (problem.environment == "Q", "speeds", "one for each machine"),
        *((True, key.name, key.meaning) for key in keys),
        (START_TIME in names and START_TIME not in bounds, "start", "the first value of t (default 0)"),
    )
    return [Need(key, text) for is_needed, key, text in candidates if is_needed]
