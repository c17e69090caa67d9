"""What the command line adds to a file."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class ReadOptions:
    problem: str | None = None
    settings: Mapping[str, str] = field(default_factory=dict)  # parameters, or top-level keys such as capacity
    columns: Mapping[str, str] = field(default_factory=dict)  # a job key's heading, or its column's number from 1
    encoding: str | None = None
    sheet: str | None = None  # of a workbook; None: the first that holds jobs
    source_format: str | None = None  # None: the file's name or content says
    output: Path | None = None  # resolved; a folder that holds it does not offer it as an input
