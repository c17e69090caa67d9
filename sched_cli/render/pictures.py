"""Gantt charts and fronts as SVG, PNG or PDF. matplotlib is an extra, so it is imported only when one is drawn."""

import io
from importlib.util import find_spec

from sched_cli.model.errors import InputError
from sched_cli.model.result import Result
from sched_cli.model.task import Task

FORMATS = ("svg", "png", "pdf")

# Without a date, one result always gives the same bytes.
_METADATA = {"svg": {"Date": None}, "png": {}, "pdf": {"CreationDate": None}}


def require_matplotlib() -> None:
    """Raise InputError if pictures cannot be drawn. It is quick, so that it can run before any solving."""
    if find_spec("matplotlib") is None:
        raise InputError("pictures need matplotlib, which is not installed; run: pip install 'schedsolve[plot]'")


def picture(result: Result, task: Task, format: str, point: int | None = None) -> bytes:
    """The result's Gantt chart or front; with `point` (from 1), the Gantt chart of that point of the front."""
    from sched_cli.render.figures import figure_of, paper_style

    file = io.BytesIO()
    with paper_style():
        figure_of(result, task, point).savefig(file, format=format, metadata=_METADATA[format])
    return file.getvalue()
