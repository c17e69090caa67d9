"""The tokens of β, put together. What one token means can depend on the others."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar, cast

from sched_cli.model.features import CONSTRAINTS
from sched_cli.model.formula import Formula, symbols
from sched_cli.model.numbers import Number
from sched_cli.model.problem import (
    Agreeable,
    Batching,
    Bound,
    EqualValues,
    Graph,
    JointBound,
    OneDueDate,
    Problem,
    Promise,
    Scenario,
    TimeFormula,
    natural_order,
)
from sched_cli.notation.characteristics import SCENARIOS, Token

_AVAILABILITY = ("batch-avail", "item-avail")
_BATCHING = ("p-batch", "s-batch", *_AVAILABILITY)
_BATCH_OPTIONS = ("b<n", "b=inf", "size_j", "IF", "CF", "families")
_EXCLUSIVE = (
    SCENARIOS,
    ("p-batch", "s-batch"),
    ("p-batch", *_AVAILABILITY),
    ("IF", "CF"),
    ("b<n", "b=inf"),
    ("size_j", "b=inf"),
)

_Value = TypeVar("_Value")


def with_tokens(problem: Problem, tokens: list[Token], in_gamma: Sequence[Bound | JointBound]) -> Problem:
    """The problem of α and γ, with what β adds and with the bounds of both."""
    formulas = sorted(_values(tokens, TimeFormula), key=lambda entry: natural_order(entry.agent or ""))
    bounds = (*_values(tokens, Bound), *(bound for bound in in_gamma if isinstance(bound, Bound)))
    joint = (*_values(tokens, JointBound), *(bound for bound in in_gamma if isinstance(bound, JointBound)))
    problem = replace(problem, time_formulas=tuple(formulas), bounds=bounds, joint_bounds=joint)
    names = {token.name for token in tokens}
    tokens = [_in_context(token, names, problem) for token in tokens]
    _refuse_conflicts(tokens)
    by_name = {token.name: token for token in tokens}
    agreeable = sorted(_values(tokens, Agreeable))
    known = {constraint.token for constraint in CONSTRAINTS}
    constraints = {(token.name, token.agent) for token in tokens if token.name in known}
    if "r_j" not in by_name and any("r" in promise.keys for promise in agreeable):
        constraints.add(("r_j", None))
    if (graphs := _values(tokens, Graph)) and "l_jk" not in by_name:
        constraints.add(("prec", None))
    equal = sorted(_values(tokens, EqualValues), key=lambda promise: (promise.key, natural_order(promise.agent or "")))
    promises: list[Promise] = [*agreeable, *equal, *_values(tokens, OneDueDate), *graphs]
    return replace(
        problem,
        scenario=cast(Scenario | None, next((name for name in SCENARIOS if name in by_name), None)),
        constraints=frozenset(constraints),
        batching=_batching(by_name),
        setup_formula=_setup_formula(by_name),
        promises=tuple(promises),
    )


def _values(tokens: list[Token], kind: type[_Value]) -> list[_Value]:
    return [token.value for token in tokens if isinstance(token.value, kind)]


def _in_context(token: Token, names: set[str], problem: Problem) -> Token:
    if token.name == "co":
        if names.isdisjoint(_BATCHING):
            return token._replace(name="CO")
        if names.isdisjoint(_AVAILABILITY):
            raise token.span.error("'co' is ambiguous here. Write CO for disjoint job sets, or CF to let agents mix.")
        return token._replace(name="CF")
    if token.name == "d_j" and problem.is_controllable and "deadline_j" not in names:
        has_due_dates = any("d" in criterion.job_keys for criterion in problem.criteria)
        return token._replace(name="deadline_j") if token.agent or not has_due_dates else token
    if isinstance(token.value, EqualValues) and token.value.key == "p":
        # Equal basic times go together with a formula that reads them.
        if all("p_j" in symbols(formula) for _, formula in problem.time_formulas):
            return token._replace(name="p_j=p")
    elif isinstance(token.value, Agreeable):
        promise = token.value._replace(keys=_agreeable_keys(token, token.value.keys, problem))
        return token._replace(name=repr(promise), value=promise)
    return token


def _agreeable_keys(token: Token, typed: tuple[str, ...], problem: Problem) -> tuple[str, ...]:
    """The one job symbol of the time formulas is called p."""
    own = {name for entry in problem.time_formulas for name in symbols(entry.formula) if name.endswith("_j")}
    keys = tuple("p" if own == {f"{key}_j"} and key not in ("r", "d", "w") else key for key in typed)
    if len(set(keys)) < len(keys) or not set(keys) <= set("rdpwc"):
        raise token.span.error("agr and revagr name different values among r, d, p, w and c, as in agr(r,p).")
    return keys


def _refuse_conflicts(tokens: list[Token]) -> None:
    for index, token in enumerate(tokens):
        for earlier in tokens[:index]:
            overlap = None in (token.agent, earlier.agent) or token.agent == earlier.agent
            pair = {token.name, earlier.name}
            if len(pair) == 1 and overlap:
                raise token.span.error(f"'{earlier.span.text}' has settled this already; keep one of the two.")
            if len(pair) == 2 and overlap and any(pair <= set(group) for group in (*_EXCLUSIVE, ("pmtn", "o"))):
                raise token.span.error(f"this contradicts '{earlier.span.text}'; keep one of the two.")


def _batching(by_name: dict[str, Token]) -> Batching | None:
    if not any(name in by_name for name in _BATCHING):
        for name in _BATCH_OPTIONS:
            if name in by_name:
                instead = ", or write GT to run each family in one stretch" if name == "families" else ""
                raise by_name[name].span.error(f"this describes batches; add p-batch or s-batch{instead}.")
        return None
    return Batching(
        serial="p-batch" not in by_name,
        item_availability="item-avail" in by_name,
        agents_mix="CF" in by_name,
        families="families" in by_name,
        bounded="b<n" in by_name or "size_j" in by_name,
        capacity=cast(Number | None, by_name["b<n"].value) if "b<n" in by_name else None,
        sizes="size_j" in by_name,
    )


def _setup_formula(by_name: dict[str, Token]) -> Formula | None:
    if "s_f" not in by_name:
        return None
    if "GT" not in by_name:
        raise by_name["s_f"].span.error("s_f is the setup of a group; add GT. A batch takes the file's 'setup'.")
    return cast(Formula | None, by_name["s_f"].value)
