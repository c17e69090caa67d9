"""Each rule accepts a good schedule, and rejects one that breaks only that rule."""

from fractions import Fraction

import pytest

from sched_cli.checker import check
from sched_cli.model.numbers import to_number
from sched_cli.model.schedule import Row
from tests.oracle import task_of


def task(problem, a, b, **keys):
    return task_of(problem, [{"id": "a", "p": 2} | a, {"id": "b", "p": 3} | b], **keys)


def rows(text):
    """Each row is 'job machine start end', then perhaps the batch, or - and the compression."""
    cells = [row.split() for row in text.split(",")]
    return [Row(job, *(None if cell == "-" else to_number(cell) for cell in rest)) for job, *rest in cells]


PLAIN = task("1||Cmax", {}, {})
IN_A_ROW = "a 1 0 2, b 1 2 5"
APART, TOGETHER = "a 1 0 2 1, b 1 2 5 2", "a 1 0 3 1, b 1 0 3 1"
BEFORE = {"precedence": [["a", "b"]]}
SHOP = ({"p": [1, 2]}, {"p": [1, 1]})
FLOW = "a 1 0 1, a 2 1 3, b 1 1 2, b 2 3 4"
CUT = task("1|p_j=p_j-x_j|Cmax", {"p_min": 1}, {})
THREE = task_of("1|GT|Cmax", [{"id": name, "p": 1, "family": family} for name, family in zip("abc", "GGH")])

RULES = {
    "unknown-job": (PLAIN, IN_A_ROW, IN_A_ROW + ", c 1 5 6", "c is not a job"),
    "missing-job": (PLAIN, IN_A_ROW, "a 1 0 2", "b is not scheduled"),
    "repeated-job": (PLAIN, IN_A_ROW, IN_A_ROW + ", a 1 5 7", "a is interrupted or repeated"),
    "machine-too-high": (PLAIN, IN_A_ROW, "a 1 0 2, b 2 2 5", "machine 2"),
    "machine-0": (PLAIN, IN_A_ROW, "a 1 0 2, b 0 2 5", "machine 0"),
    "overlap": (PLAIN, "a 1 0 2, b 1 3 6", "a 1 0 2, b 1 1 4", "a takes machine 1 until 2"),
    "tiny-overlap": (PLAIN, IN_A_ROW, "a 1 1e-12 2.000000000001, b 1 2 5", "until 2.000000000001"),
    "length": (PLAIN, IN_A_ROW, "a 1 0 2, b 1 2 6", "it takes 3"),
    "empty-job-inside": (task("1||Cmax", {"p": 0}, {}), "b 1 0 3, a 1 0 0", "b 1 0 3, a 1 1 1", "b takes"),
    "start": (task("1||Cmax", {}, {}, start=1), "a 1 1 3, b 1 3 6", IN_A_ROW, "ready only at 1"),
    "release": (task("1|r_j|Cmax", {"r": 0}, {"r": 3}), "a 1 0 2, b 1 3 6", IN_A_ROW, "ready only at 3"),
    "deadline": (
        task("1|deadline_j|Cmax", {"deadline": 2}, {"deadline": 5}),
        IN_A_ROW,
        "b 1 0 3, a 1 3 5",
        "deadline 2",
    ),
    "bound": (task("1|sum C<=7|Cmax", {}, {}), IN_A_ROW, "b 1 0 3, a 1 3 5", "8, above its bound 7"),
    "precedence": (task("P2|prec|Cmax", {}, {}, **BEFORE), "a 1 0 2, b 2 2 5", "a 1 0 2, b 2 1 4", "a must end"),
    "speed": (task("Q2||Cmax", {}, {}, speeds=[1, 2]), "a 1 0 2, b 2 0 1.5", "a 1 0 2, b 2 0 3", "takes 1.5"),
    "unrelated": (task("R2||Cmax", *SHOP), "a 2 0 2, b 1 0 1", "a 2 0 1, b 1 0 1", "takes 2"),
    "start-time-law": (task("1|p_j=p_j+t|Cmax", {}, {}), "a 1 0 2, b 1 2 7", IN_A_ROW, "takes 5"),
    "position-law": (task("1|p_j=p_j r|Cmax", {}, {}), "a 1 0 2, b 1 2 8", IN_A_ROW, "takes 6"),
    "work-law": (task("1|p_j=p_j+S^2|Cmax", {}, {}), "a 1 0 2, b 1 2 9", IN_A_ROW, "takes 7"),
    "shares": (task("1|pmtn|Cmax", {}, {}), "a 1 0 1, b 1 1 4, a 1 4 5", "a 1 0 1, b 1 1 4", "do not add up"),
    "backwards": (task("1|pmtn|Cmax", {}, {}), IN_A_ROW, "b 1 0 3, a 1 3 6, a 1 8 7", "before it starts"),
    "two-machines-at-once": (
        task("P2|pmtn|Cmax", {}, {}),
        "a 1 0 1, a 2 1 2, b 1 1 4",
        "a 1 0 1, a 2 0 1, b 1 1 4",
        "twice at once",
    ),
    "compression-range": (CUT, "a 1 0 1 - 1, b 1 1 4", "a 1 0 0 - 2, b 1 1 4", "outside 0 to 1"),
    "compression-not-allowed": (PLAIN, IN_A_ROW, "a 1 0 1 - 1, b 1 1 4", "outside 0 to 0"),
    "compression-differs": (
        task("1|pmtn, p_j=p_j-x_j|Cmax", {}, {}),
        "a 1 0 2, b 1 2 3 - 1, b 1 4 5 - 1",
        "a 1 0 2, b 1 2 3 - 1, b 1 4 5 - 0",
        "differ in its compression",
    ),
    "no-batch": (task("1|p-batch|Cmax", {}, {}), APART, "a 1 0 2 1, b 1 2 5", "b is in no batch"),
    "batch-length": (task("1|p-batch|Cmax", {}, {}), TOGETHER, "a 1 0 2 1, b 1 0 3 1", "a must run with its batch"),
    "batches-overlap": (task("1|p-batch|Cmax", {}, {}), APART, "a 1 0 2 1, b 1 1 4 2", "only at 2"),
    "capacity": (task("1|p-batch, b=1|Cmax", {}, {}), APART, TOGETHER, "over the capacity"),
    "sizes": (task("1|p-batch, b=4, size_j|Cmax", {"size": 2}, {"size": 3}), APART, TOGETHER, "over the capacity"),
    "agents-apart": (task("1|p-batch|Cmax", {"agent": "A"}, {"agent": "B"}), APART, TOGETHER, "may not share"),
    "families-apart": (task("1|p-batch, families|Cmax", {"family": 1}, {"family": 2}), APART, TOGETHER, "not share"),
    "gap-in-a-batch": (task("1|s-batch|Cmax", {}, {}), "a 1 0 2 1, b 1 2 5 1", "a 1 0 2 1, b 1 3 6 1", "within their"),
    "batch-setup": (task("1|s-batch|Cmax", {}, {}, setup=1), "a 1 1 3 1, b 1 4 7 2", "a 1 1 3 1, b 1 3 6 2", "set up"),
    "largest-setup": (
        task("1|p-batch, CF|Cmax", {"agent": "A"}, {"agent": "B"}, setup={"A": 1, "B": 2}),
        "a 1 2 5 1, b 1 2 5 1",
        "a 1 1 4 1, b 1 1 4 1",
        "set up only at 2",
    ),
    "batch-waits-for-all": (
        task("1|s-batch, r_j|Cmax", {"r": 0}, {"r": 1}),
        APART,
        "a 1 0 2 1, b 1 2 5 1",
        "ready only at 1",
    ),
    "batch-completes-together": (
        task("1|s-batch, deadline_j|Cmax", {"deadline": 2}, {"deadline": 9}),
        APART,
        "a 1 0 2 1, b 1 2 5 1",
        "a ends at 5",
    ),
    "predecessor-in-the-batch": (task("1|s-batch, prec|Cmax", {}, {}, **BEFORE), APART, APART[:-1] + "1", "a must end"),
    "order-within-items": (
        task("1|item-avail, prec|Cmax", {}, {}, **BEFORE),
        "a 1 0 2 1, b 1 2 5 1",
        "b 1 0 3 1, a 1 3 5 1",
        "a must end",
    ),
    "split-family": (THREE, "a 1 0 1, b 1 1 2, c 1 2 3", "a 1 0 1, c 1 1 2, b 1 2 3", "family G is split"),
    "group-setup": (
        task("1|GT, s_f=b_f t|Cmax", {"family": "G"}, {"family": "H"}, families={"G": {"b": 1}, "H": {"b": 2}}),
        "a 1 0 2, b 1 6 9",
        "a 1 0 2, b 1 5 8",
        "setup of family H",
    ),
    "route": (task("F2||Cmax", *SHOP), FLOW, "a 1 0 1, a 2 1 3, b 2 0 1, b 1 1 2", "in its turn"),
    "operation-length": (task("F2||Cmax", *SHOP), FLOW, FLOW.replace("3 4", "3 5"), "length 1 on machine 2"),
    "operation-too-many": (task("F2||Cmax", *SHOP), FLOW, FLOW + ", b 2 4 5", "more operations"),
    "open-shop": (
        task("O2||Cmax", *SHOP),
        "a 1 0 1, a 2 1 3, b 2 0 1, b 1 1 2",
        "a 1 0 1, a 2 1 3, b 2 0 1",
        "on machine 1",
    ),
    "empty-operations-keep-their-turn": (
        task("J2||Cmax", {"p": [0, 0], "route": [2, 1]}, {"p": [1], "route": [1]}),
        "a 1 0 0, a 2 0 0, b 1 0 1",
        "a 1 0 0, a 2 1 1, b 1 0 1",
        "in its turn",
    ),
}


@pytest.mark.parametrize("rule", RULES)
def test_a_rule(rule):
    own, good, bad, words = RULES[rule]
    assert check(own, rows(good)).violations == []
    (violation,) = check(own, rows(bad)).violations
    assert words in violation


def test_every_violation_is_listed():
    assert len(check(task("1|r_j, Cmax<=3|sum C", {"r": 1}, {"r": 0}), rows("a 1 0 2, b 1 1 5")).violations) == 4


# a ends at 2, on time; b ends at 5, and is late by 4.
CRITERIA = {
    "Cmax": 5,
    "Lmax": 4,
    "Tmax": 4,
    "Fmax": 4,
    "Ymax": 3,
    "fmax": 8,
    "wCmax": 15,
    "wLmax": 12,
    "wYmax": 9,
    "sum C": 7,
    "sum F": 6,
    "sum L": 4,
    "sum T": 4,
    "sum U": 1,
    "sum Y": 3,
    "sum f": 9,
    "sum wC": 19,
    "sum wF": 16,
    "sum wT": 12,
    "sum wU": 3,
    "sum wY": 9,
    "sum C^A": 2,
    "sum U^A": 0,
}


@pytest.mark.parametrize("name", CRITERIA)
def test_a_criterion_by_its_definition_and_as_solvers_see_it(name):
    a = {"agent": "A", "r": 0, "d": 2, "w": 2, "f": [[2, 1], [2, 7]]}
    b = {"agent": "B", "r": 1, "d": 1, "w": 3, "f": [[1, 0], [2, 2]]}
    own = task(f"1|r_j|{name}", a, b)
    assert check(own, rows(IN_A_ROW)).criteria == {name: CRITERIA[name]}
    assert own.objectives[0].value([2, 5]) == CRITERIA[name]


@pytest.mark.parametrize(("goal", "objective"), [("-", None), ("Lex(sum C, Cmax)", [7, 5]), ("0.5Cmax + sum C", 9.5)])
def test_the_objective_has_the_form_of_the_goal(goal, objective):
    assert check(task(f"1||{goal}", {}, {}), rows(IN_A_ROW)).objective == objective


def test_rounded_times_pass_only_when_they_are_declared():
    own = task("1||Cmax", {"p": Fraction(1, 3)}, {"p": 10**20})
    printed = rows("a 1 0 0.33333333333333333, b 1 0.33333333333333333 1e20")
    assert check(own, printed).violations
    assert not check(own, printed, rounded=True).violations
    assert check(task("1||Cmax", {"p": 10**12}, {}), rows("b 1 0 3, a 1 3 1000000000004"), rounded=True).violations
