"""Schedules: as solvers make them, and as users see them."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from sched_cli.model.instance import Count, Exact, Name
from sched_cli.model.numbers import Number


class Piece(NamedTuple):
    """A stretch of processing, or an operation with its pauses for breaks.

    Jobs, machines and batches count from 0; no two batches share a number.
    """

    job: int
    machine: int
    start: Number
    end: Number
    batch: int | None = None
    compression: Number = 0  # the job's total, on each of its pieces


# A rejected job has no piece. Pieces of length 0 that fall at one time on one machine run in the order of the list.
Schedule = Sequence[Piece]


@dataclass(slots=True)
class Row:
    """A stretch of processing in a result. Machines and batches count from 1."""

    job: Name
    machine: Count
    start: Exact
    end: Exact
    batch: Count | None = None
    compression: Exact | None = None
    machine_name: Name | None = None
    starts_at: datetime | None = None  # given an origin; to the second
    ends_at: datetime | None = None
