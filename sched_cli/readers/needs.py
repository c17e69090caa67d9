"""What a problem string asks of each job, as far as reading a file depends on it."""

from functools import lru_cache

from sched_cli.model.errors import InputError
from sched_cli.model.features import constraints_of
from sched_cli.model.features.constraint import Key
from sched_cli.model.formula import (
    COMPRESSION,
    sums_work,
    symbols,
)
from sched_cli.model.problem import Agreeable, EqualValues, Problem
from sched_cli.notation import parse

PREDECESSORS = "predecessors"  # a table's way to give `precedence`


@lru_cache(maxsize=256)
def formula_keys(problem: str) -> frozenset[str]:
    """The job keys that the problem's formulas read; none if the string is wrong, which is reported elsewhere."""
    try:
        return symbol_keys(parse(problem))
    except InputError:
        return frozenset()


def symbol_keys(problem: Problem) -> frozenset[str]:
    """The job keys that have a meaning only because the problem names them, in a formula or by a token."""
    named = {symbol for entry in problem.time_formulas for symbol in symbols(entry.formula)}
    in_formulas = {symbol[:-2] for symbol in named if symbol.endswith("_j") and symbol != COMPRESSION}
    return frozenset(in_formulas | {key.name for key in _constraint_keys(problem) if key.schema})


def _constraint_keys(problem: Problem) -> list[Key]:
    return [key for constraint in constraints_of(problem) for key in constraint.keys(problem)[0]]


def required_keys(problem: Problem) -> frozenset[str]:
    """The keys that a table of jobs must have a column for."""
    formulas = dict(problem.time_formulas)
    has_formulas_for_all = None in formulas or (formulas and formulas.keys() >= {*problem.agents})
    asked = {
        "p": not has_formulas_for_all or any(map(sums_work, formulas.values())),
        "agent": problem.agents and problem.scenario not in ("BI", "MU"),
        "route": problem.environment == "J",
    }
    keys = {key for key, is_asked in asked.items() if is_asked} | symbol_keys(problem)
    keys |= {key for criterion in problem.criteria for key in criterion.job_keys}
    keys |= {key.name for key in _constraint_keys(problem)}
    keys -= {key.name for key in _constraint_keys(problem) if not key.is_required}
    stated = {promise.key for promise in problem.promises if isinstance(promise, EqualValues) and not promise.agent}
    return frozenset(keys - stated)


def optional_keys(problem: Problem) -> frozenset[str]:
    """The keys that change the answer if a table has them."""
    keys = {"id", "agent", "p"} if not problem.time_formulas else {"id", "agent"}
    keys |= {key.name for key in _constraint_keys(problem) if not key.is_required}
    for promise in problem.promises:
        keys |= {promise.key} if isinstance(promise, EqualValues) else set()
        keys |= {*promise.keys} if isinstance(promise, Agreeable) else set()
    asked = {
        "r": any(criterion.quantity == "F" for criterion in problem.criteria),
        "p_min": problem.is_controllable,
        PREDECESSORS: problem.precedence,
    }
    return frozenset(keys | {key for key, is_asked in asked.items() if is_asked})
