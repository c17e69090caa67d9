"""What a problem string asks of each job, as far as reading a file depends on it."""

from functools import lru_cache


@lru_cache(maxsize=256)
def formula_keys(problem: str) -> frozenset[str]:
    """The job keys that the problem's formulas read."""
    import re

    return frozenset(re.findall(r"([a-z]+)_j", problem))
