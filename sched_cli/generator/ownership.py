"""Which agents own which jobs."""

from random import Random

from sched_cli.generator.symbols import REASONED_ATTEMPTS
from sched_cli.model.draft import Owners, Recipe
from sched_cli.model.errors import InputError, listing
from sched_cli.model.problem import Problem, natural_order


def agents_of(problem: Problem) -> list[str]:
    """The string's agents, with a rival where it implies one that it does not name."""
    named = problem.agents
    if problem.scenario in ("BI", "MU") or len(named) > 1 or not (named or problem.scenario):
        return named
    rivals = [name for name in ("A", "B") if name not in named]
    return sorted([*named, *rivals][:2], key=natural_order)


def draw_owners(problem: Problem, agents: list[str], recipe: Recipe, rng: Random, attempt: int) -> list[Owners]:
    """By job. Every agent has a job, and each agent's own jobs stand together."""
    if recipe.shares and len(recipe.shares) != len(agents):
        who = f"the agents are {listing(agents)}" if agents else "the problem has no agents"
        raise InputError(f"there are {len(recipe.shares)} shares, but {who}; give one share for each agent")
    if not agents or problem.scenario in ("BI", "MU"):
        return [tuple(agents)] * recipe.jobs
    if recipe.jobs < len(agents):
        if problem.scenario == "CO" and len(problem.agents) > recipe.jobs:
            raise InputError(f"{len(agents)} agents that share no job need at least {len(agents)} jobs; ask for more")
        return [tuple(problem.agents or agents[:1])] * recipe.jobs
    counts = _apportion(recipe.jobs, recipe.shares or (1,) * len(agents))
    firsts = [index for index, count in enumerate(counts) for _ in range(count)]
    # Agents with formulas or promises of their own may be unable to share a job.
    if problem.scenario == "ND" and attempt < REASONED_ATTEMPTS:
        return [
            tuple(agent for index, agent in enumerate(agents) if index == first or rng.random() < recipe.overlap)
            for first in firsts
        ]
    sets = [tuple(agents[0 if problem.scenario == "IN" else index : index + 1]) for index in range(len(agents))]
    return [sets[first] for first in firsts]


def _apportion(total: int, shares: tuple[float, ...]) -> list[int]:
    quotas = [total * share / sum(shares) for share in shares]
    counts = [max(1, int(quota)) for quota in quotas]
    while sum(counts) < total:
        counts[max(range(len(counts)), key=lambda index: quotas[index] - counts[index])] += 1
    while sum(counts) > total:
        counts[counts.index(max(counts))] -= 1
    return counts
