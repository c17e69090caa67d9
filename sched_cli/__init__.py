"""An exact solver for machine scheduling with competing agents.

The names here and in `sched_cli.plugin` are public. Every other module is internal, and may change in any release.
"""

from sched_cli.api import check, load, pareto, solve
from sched_cli.model.errors import InputError, InternalError, SchedsolveError, UnsupportedError
from sched_cli.model.instance import Instance, Job
from sched_cli.model.judgement import Finding, Judgement
from sched_cli.model.result import Method, Point, Result, Status
from sched_cli.model.schedule import Row
from sched_cli.version import __version__

__all__ = [
    "Finding",
    "InputError",
    "Instance",
    "InternalError",
    "Job",
    "Judgement",
    "Method",
    "Point",
    "Result",
    "Row",
    "SchedsolveError",
    "Status",
    "UnsupportedError",
    "__version__",
    "check",
    "load",
    "pareto",
    "solve",
]
