"""Tiny awkward instances, their answers by exhaustive search, and the comparison of a solver with those."""

from tests.oracle.drawing import draw, task_of
from tests.oracle.exhaustive import can_search, optimum
from tests.oracle.judging import assert_exact, assert_same, checked_values, value_of
from tests.oracle.plant import best_schedules, is_on_grid

__all__ = [
    "assert_exact",
    "assert_same",
    "best_schedules",
    "can_search",
    "checked_values",
    "draw",
    "is_on_grid",
    "optimum",
    "task_of",
    "value_of",
]
