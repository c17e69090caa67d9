"""A criterion as the notation names it, before it meets any data."""

from typing import Literal, NamedTuple

# Completion time, flow time, lateness, tardiness, late or not, late work, a general cost, compression cost.
Quantity = Literal["C", "F", "L", "T", "U", "Y", "f", "cx"]


class Criterion(NamedTuple):
    quantity: Quantity
    is_sum: bool
    weighted: bool = False
    agent: str | None = None  # None: over all jobs

    def __str__(self) -> str:
        body = "w" * self.weighted + self.quantity
        name = f"sum {body}" if self.is_sum else f"{body}max"
        return name if self.agent is None else f"{name}^{self.agent}"

    @property
    def job_keys(self) -> tuple[str, ...]:
        """The data that each of the criterion's jobs must have."""
        own = {"C": (), "F": (), "f": ("f",), "cx": ("c",)}.get(self.quantity, ("d",))
        return (*own, "w") if self.weighted else own
