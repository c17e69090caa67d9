"""The data that needs no calendar: machines, processing times, batches, precedence and coefficients."""

from fractions import Fraction

from sched_cli.generator.draft import Draft
from sched_cli.generator.recipe import draw_multiples
from sched_cli.generator.symbols import REASONED_ATTEMPTS, Role, Use, draw_values, uses_in
from sched_cli.model.errors import InputError
from sched_cli.model.formula import (
    CONTROLLABLE,
    START_TIME,
    Formula,
    is_own,
    substitute,
    sums_work,
    symbols,
)
from sched_cli.model.numbers import Number, divide, rounded_text, simplify
from sched_cli.model.problem import Agreeable, EqualValues

_USUAL_MACHINES = 3
_USUAL_CAPACITY = 3
_USUAL_ROOM = 10  # the capacity where jobs have sizes


def draw_workload(draft: Draft) -> None:
    _coefficients(draft)
    _start(draft)
    machines = _machines(draft)
    if draft.problem.has_time_lists:
        _operations(draft, machines)
    else:
        _times(draft)
    _equal_times(draft)
    _families(draft)
    _capacity(draft)
    _setups(draft)
    _precedence(draft)


def _coefficients(draft: Draft) -> None:
    """Small whole numbers, or shares of 1 where a coefficient such as 1-alpha subtracts."""
    uses = [pair for term in draft.problem.terms for pair in uses_in(term.coefficient).items()]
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
    elif problem.machines is None:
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


def _families(draft: Draft) -> None:
    problem = draft.problem
    if problem.group_technology or (problem.batching and problem.batching.families):
        names = [f"G{job % draft.recipe.families + 1}" for job in draft.jobs]
        draft.rng.shuffle(names)
        draft.put("family", draft.jobs, names)


def _capacity(draft: Draft) -> None:
    batching, asked = draft.problem.batching, draft.recipe.capacity
    if batching is None or not (batching.bounded or batching.sizes):
        return
    if batching.capacity is not None and asked not in (None, batching.capacity):
        raise InputError(f"the problem fixes the capacity at {rounded_text(batching.capacity)}; write b<n to choose it")
    usual = _USUAL_ROOM if batching.sizes else min(_USUAL_CAPACITY, len(draft.jobs) // 4 + 1)
    capacity = batching.capacity or asked or usual
    if batching.capacity is None:
        draft.head["capacity"] = capacity
    if batching.sizes:
        sizes = draw_multiples(draft.rng, len(draft.jobs), (1, max(1, int(capacity))), min(1, capacity))
        draft.put("size", draft.jobs, sizes)


def _setups(draft: Draft) -> None:
    problem, recipe, rng = draft.problem, draft.recipe, draft.rng
    families = sorted(set(draft.columns.get("family", {}).values()))
    if problem.setup_formula is not None:
        draft.head["families"] = {family: {} for family in families}
        for symbol, use in uses_in(problem.setup_formula).items():
            if not is_own(symbol):
                _parameter(draft, symbol, use)
                continue
            for family, value in zip(families, draw_values(symbol, use, len(families), recipe, rng, draft.attempt)):
                draft.head["families"][family][symbol[:-2]] = value
    elif problem.group_technology:
        draft.head["setup"] = dict(zip(families, recipe.draw_times(rng, len(families), recipe.setups)))
    elif problem.batching and problem.batching.serial:
        (draft.head["setup"],) = recipe.draw_times(rng, 1, recipe.setups)


def _precedence(draft: Draft) -> None:
    """Arcs follow one hidden order, which under group technology keeps each family together."""
    if not draft.problem.precedence:
        return
    order = draft.rng.sample(draft.jobs, len(draft.jobs))
    if draft.problem.group_technology:
        order.sort(key=draft.columns["family"].__getitem__)
    count = round(draft.recipe.arcs * len(order)) if len(order) > 1 else 0
    arcs = {tuple(order[place] for place in sorted(draft.rng.sample(draft.jobs, 2))) for _ in range(count)}
    draft.head["precedence"] = [[f"J{job + 1}" for job in arc] for arc in sorted(arcs)]
