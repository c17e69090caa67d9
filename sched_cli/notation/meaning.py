"""Combinations that are well spelt but have no meaning."""

from collections import Counter
from collections.abc import Iterator

from sched_cli.model.features import constraints_of
from sched_cli.model.features.constraint import clashes
from sched_cli.model.formula import EARLIER_WORK, POSITION, TOTAL_WORK, symbols
from sched_cli.model.problem import COMPRESSION_TOKEN, FORMULA_TOKEN, Problem

GAMMA = "γ"
_WITHOUT_EARLINESS = ("batching", "GT", "pmtn", FORMULA_TOKEN, COMPRESSION_TOKEN)

# What to point at, a token's name or γ, and then the cause and the cure.
Objection = tuple[str, str]


def objections(problem: Problem) -> Iterator[Objection]:
    if problem.is_shop and (problem.batching or problem.group_technology):
        yield "α", "a shop has no batches or groups; use 1, P, Q or R machines, or drop the batching or GT."
    for constraint in constraints_of(problem):
        yield from ((constraint.token, objection) for objection in constraint.objections(problem))
    yield from _formulas(problem)
    yield from _criteria(problem)


def _formulas(problem: Problem) -> Iterator[Objection]:
    used = {symbol for entry in problem.time_formulas for symbol in symbols(entry.formula)}
    if problem.time_formulas and problem.has_time_lists:
        yield "p_j=…", f"on {problem.environment} machines each job lists its times; use 1, P or Q with a formula."
    if problem.batching and used & {POSITION, EARLIER_WORK}:
        yield "p_j=…", "the jobs of a batch have no position r and no earlier work S; use the start time t."
    if any(symbol.endswith("_f") for symbol in used):
        yield "p_j=…", "a processing time reads a job's values, such as b_j; _f belongs in the setup formula s_f."
    if problem.setup_formula is not None and {POSITION, EARLIER_WORK, TOTAL_WORK} & set(symbols(problem.setup_formula)):
        yield "s_f", "a setup has no r, S or P; it can depend on t, on parameters and on a family's values."


def _criteria(problem: Problem) -> Iterator[Objection]:
    quantities = {criterion.quantity for criterion in problem.criteria}
    if "cx" in quantities and not problem.is_controllable:
        yield GAMMA, "'sum cx' is the cost of compression; add p_j=p_j-x_j."
    for quantity, token in ("TST", "s_jk"), ("RC", "rej"):
        if quantity in quantities and token not in problem.tokens:
            yield GAMMA, f"{quantity} is always 0 without {token}; add {token}, or drop {quantity}."
    for criterion in (criterion for criterion in problem.criteria if criterion.quantity == "E"):
        yield from ((GAMMA, message) for message in clashes(problem, str(criterion), _WITHOUT_EARLINESS))
    plain = problem.environment in ("1", "P", "Pinf") and not (
        problem.time_formulas or problem.preemption or problem.batching
    )
    if "Y" in quantities and not plain:
        yield GAMMA, "late work Y needs fixed times on 1 or P machines, without pmtn or batching; tardiness T does not."
    for entries in (problem.terms, problem.bounds, *(bound.terms for bound in problem.joint_bounds)):
        for criterion, count in Counter(criterion for criterion, _ in entries).items():
            if count > 1:
                yield GAMMA, f"'{criterion}' stands twice; keep one, or name each one's agent, as in ^A and ^B."
