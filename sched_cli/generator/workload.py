"""All data but dates: agents, coefficients, machines, processing times and that of the constraints."""

from fractions import Fraction
from random import Random

from sched_cli.generator.symbols import REASONED_ATTEMPTS, Role, Use, draw_values, uses_in
from sched_cli.model.draft import Draft, Owners, Recipe, draw_multiples
from sched_cli.model.errors import InputError, listing
from sched_cli.model.features import constraints_of
from sched_cli.model.formula import (
    CONTROLLABLE,
    START_TIME,
    Formula,
    is_own,
    substitute,
    sums_work,
    symbols,
)
from sched_cli.model.numbers import Number, divide, simplify
from sched_cli.model.problem import Agreeable, EqualValues, Problem, natural_order

_USUAL_MACHINES = 3


def draw_workload(draft: Draft) -> None:
    _coefficients(draft)
    _start(draft)
    if draft.problem.environment in ("R", "F", "J", "O"):
        _operations(draft, _machines(draft))
    elif not draft.problem.is_shop:  # a flexible shop draws its own
        _machines(draft)
        _times(draft)
    _equal_times(draft)
    _setup_formula(draft)
    for constraint in constraints_of(draft.problem):
        constraint.draw(draft)


def _coefficients(draft: Draft) -> None:
    """Small whole numbers, or shares of 1 where a coefficient such as 1-alpha subtracts."""
    terms = [*draft.problem.terms, *(term for bound in draft.problem.joint_bounds for term in bound.terms)]
    uses = [pair for term in terms for pair in uses_in(term.coefficient).items()]
    names = list(dict.fromkeys(name for name, _ in uses))
    for name in names:
        if draft.attempt >= REASONED_ATTEMPTS:
            (value,) = draw_values(name, Use(Role.FACTOR), 1, draft.recipe, draft.rng, draft.attempt)
        elif any(use.subtracted for _, use in uses):
            value = Fraction(draft.rng.randint(1, max(1, 9 // len(names))), 10)
        else:
            value = draft.rng.randint(1, 5)
        draft.parameters.setdefault(name, value)


def _start(draft: Draft) -> None:
    """A time such as b_j t would stay 0 for ever from a start at 0, and far below a step from a start at 1."""
    start = draft.recipe.start
    if start is None:
        start = int(any(START_TIME in symbols(formula) for formula in draft.problem.formulas))
        if any(_is_proportional(entry.formula) for entry in draft.problem.time_formulas):
            start = simplify(max(1, draft.recipe.times[1]) * draft.recipe.step)
        if draft.attempt >= REASONED_ATTEMPTS:
            start *= 10 ** draft.rng.randrange(4)
    draft.head["start"] = start


def _is_proportional(formula: Formula) -> bool:
    try:
        return substitute(formula, {START_TIME: 0}) == 0
    except ArithmeticError:
        return False


def _machines(draft: Draft) -> int:
    problem, asked = draft.problem, draft.recipe.machines
    if problem.machines is not None and asked not in (None, problem.machines):
        raise InputError(f"the problem fixes the number of machines at {problem.machines}; write Pm to choose another")
    count = problem.machines or asked or _USUAL_MACHINES
    if problem.environment == "Q":
        draft.head["speeds"] = sorted(draw_multiples(draft.rng, count, (1, 3)), reverse=True)
    elif problem.machines is None and problem.environment != "Pinf":
        draft.head["machines"] = count
    return count


def _times(draft: Draft) -> None:
    formulas: dict[str | None, Formula] = {None: "p_j", **dict(draft.problem.time_formulas)}
    jobs_by_agent: dict[str | None, list[int]] = {agent: [] for agent in formulas}
    for job, owners in enumerate(draft.owners):
        jobs_by_agent[next((agent for agent in owners if agent in formulas), None)].append(job)
    if any(map(sums_work, formulas.values())):
        draft.put("p", draft.jobs, draft.recipe.draw_times(draft.rng, len(draft.jobs)))
    for agent, jobs in jobs_by_agent.items():
        for symbol, use in uses_in(formulas[agent]).items() if jobs else ():
            if is_own(symbol):
                values = draw_values(symbol, use, len(jobs), draft.recipe, draft.rng, draft.attempt)
                draft.put(symbol[:-2], jobs, values)
            else:
                _parameter(draft, symbol, use)
        if formulas[agent] == CONTROLLABLE:
            draft.put("p_min", jobs, [0] * len(jobs))


def _parameter(draft: Draft, symbol: str, use: Use) -> None:
    draft.parameters.setdefault(symbol, *draw_values(symbol, use, 1, draft.recipe, draft.rng, draft.attempt))


def _operations(draft: Draft, machines: int) -> None:
    draft.put("p", draft.jobs, [draft.recipe.draw_times(draft.rng, machines) for _ in draft.jobs])
    if draft.problem.environment == "J":
        draft.put("route", draft.jobs, [draft.rng.sample(range(1, machines + 1), machines) for _ in draft.jobs])


def _equal_times(draft: Draft) -> None:
    (common,) = draft.recipe.draw_times(draft.rng, 1)
    promises = [each for each in draft.problem.promises if isinstance(each, EqualValues) and each.key == "p"]
    shares_jobs = any(len(owners) > 1 for owners in draft.owners)
    for _, agent, stated in promises:
        if stated is not None and (shares_jobs or agent is None or any(each.agent is None for each in promises)):
            common = stated
    for _, agent, stated in promises:
        value: Number = draft.parameters.get("p", common) if stated is None else stated
        lengths = draft.columns.setdefault("p", {})
        for job in draft.jobs_of(agent):
            lengths[job] = [value] * len(own) if isinstance(own := lengths.get(job), list) else value


def draw_shortest_times(draft: Draft) -> None:
    """Up to half of each controllable time cannot be compressed. The rule for agreeable costs needs all of it to be."""
    if any(isinstance(promise, Agreeable) and "c" in promise.keys for promise in draft.problem.promises):
        return
    shortest, step = draft.columns.get("p_min", {}), draft.recipe.step
    for job in shortest:
        shortest[job] = simplify(step * draft.rng.randint(0, int(divide(draft.columns["p"][job], 2 * step))))


def _setup_formula(draft: Draft) -> None:
    if (formula := draft.problem.setup_formula) is None:
        return
    values = draft.head["families"] = {family: dict[str, Number]() for family in draft.draw_families()}
    for symbol, use in uses_in(formula).items():
        if not is_own(symbol):
            _parameter(draft, symbol, use)
            continue
        for family, value in zip(values, draw_values(symbol, use, len(values), draft.recipe, draft.rng, draft.attempt)):
            values[family][symbol[:-2]] = value


def agents_of(problem: Problem) -> list[str]:
    """The string's agents, with a rival where it implies one that it does not name."""
    named = problem.agents
    if problem.scenario in ("BI", "MU") or problem.ranged or len(named) > 1 or not (named or problem.scenario):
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
