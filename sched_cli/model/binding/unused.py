"""Warnings about data that the problem does not read, so that nothing is dropped in silence."""

from collections.abc import Iterator

from sched_cli.model.clock import CLOCK_KEYS, clock_warnings
from sched_cli.model.errors import did_you_mean, listing
from sched_cli.model.features import CONSTRAINTS, constraints_of
from sched_cli.model.features.data import Data
from sched_cli.model.instance import Instance, Job
from sched_cli.model.problem import covers, natural_order

# Job data that would constrain the schedule, with the token that asks for it. Costs constrain nothing.
_TOKENS = {
    "family": "'families' or 'GT'",
    "size": "'b<n, size_j'",
    "route": "'J' for the machines",
    "p_min": "'p_j=p_j-x_j'",
    "p": "'p_j' in the formula",
}
_OWNERS = {key.name: constraint.token for constraint in CONSTRAINTS[::-1] for key in constraint.instance_keys}


def warnings(data: Data) -> Iterator[str]:
    yield from _job_data(data)
    yield from _instance_data(data)
    yield from _agents(data)


def _job_data(data: Data) -> Iterator[str]:
    given = set[str]().union(*[job.__pydantic_fields_set__ for job in data.jobs])
    keys = [(key.name, constraint) for constraint in CONSTRAINTS for key in constraint.job_keys if key.name in given]
    for key, constraint in keys:
        scope = data.problem.scope(constraint.token)
        is_symbol = not scope and key in data.used_keys and key not in Job.model_fields  # as q is in p_j=q_j t
        if None in scope or is_symbol:
            continue
        jobs = [job for job in data.everyone if data.jobs[job].value(key) is not None]
        if ignored := [job for job in jobs if not covers(scope, data.agents[job])]:
            cure = f"write '{constraint.token}' in the problem if it should"
            yield f"'{key}' does not constrain {data.named(ignored)}; {cure}"
    for key in sorted(given - data.used_keys - {key for key, _ in keys}):
        if key in _TOKENS:
            yield f"the jobs' '{key}' is ignored; write {_TOKENS[key]} in the problem to use it"
        elif key not in Job.model_fields and key != "v":
            yield f"the job key '{key}' is unknown and is ignored.{did_you_mean(key, Job.model_fields)}"


def _instance_data(data: Data) -> Iterator[str]:
    problem, instance = data.problem, data.instance
    batching = problem.batching
    has_setups = (batching or problem.group_technology or "s_jk" in problem.tokens) and problem.setup_formula is None
    for key, is_read, token in (
        ("capacity", batching and (batching.bounded or batching.sizes), "'b<n' beside 'p-batch' or 's-batch'"),
        ("setup", has_setups, "'s-batch', 'p-batch' or 'GT' without a formula for s_f"),
        ("speeds", problem.environment == "Q", "'Q' for the machines"),
        ("families", problem.setup_formula is not None, "'GT' and a formula for s_f"),
    ):
        if not is_read and getattr(instance, key):
            yield f"'{key}' is ignored; write {token} in the problem to use it"
    for key, token in _OWNERS.items() if not instance.model_fields_set.isdisjoint(_OWNERS) else ():
        read = (own.name for constraint in constraints_of(problem) for own in constraint.keys(problem)[1])
        if key != "setup" and getattr(instance, key, None) and key not in read:
            yield f"'{key}' is ignored; write '{token}' in the problem to use it"
    yield from clock_warnings(instance.model_extra or {})
    for key in instance.model_extra or ():
        if key not in _OWNERS and key not in CLOCK_KEYS:
            yield f"the key '{key}' is unknown and is ignored.{did_you_mean(key, Instance.model_fields)}"
    if spare := [name for name in instance.parameters if name not in data.used_parameters]:
        names, hint = listing([f"'{name}'" for name in spare]), did_you_mean(spare[0], sorted(data.used_parameters))
        yield f"the problem does not use the parameter{'s' * (len(spare) > 1)} {names}{hint and f'.{hint}'}"


def _agents(data: Data) -> Iterator[str]:
    named = data.named_agents
    if not named or any(criterion.agent is None for criterion in data.problem.criteria):
        return
    strangers = {agent for agents in set(data.agents) if agents.isdisjoint(named) for agent in agents}
    for agent in sorted(strangers, key=natural_order)[:5]:
        yield f"the problem does not name agent {agent}, so its jobs count in no criterion.{did_you_mean(agent, named)}"
