"""An exact solver for machine scheduling with competing agents.

The names here and in `sched_cli.plugin` are public. Every module is otherwise internal, and may change in any release.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sched_cli.api import *  # noqa: F403
else:
    # The API loads on first use, so that the command can catch Ctrl-C while its imports run.
    def __getattr__(name: str) -> object:
        api = import_module("sched_cli.api")
        if name != "__all__" and name not in api.__all__:
            raise AttributeError(f"module 'sched_cli' has no attribute '{name}'")
        return getattr(api, name)

    def __dir__() -> list[str]:
        return __getattr__("__all__")
