"""The `schedsolve` command."""

import codecs
import gc
import io
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any, NoReturn

import click

from sched_cli.cli import messages
from sched_cli.cli.messages import ExitCode
from sched_cli.model.errors import InputError, did_you_mean
from sched_cli.render.text import plain, spell_in_ascii
from sched_cli.version import __version__

_COMMANDS = ("solve", "pareto", "check", "explain", "generate", "convert", "export", "solvers", "schema", "compile")


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        module = "solve" if cmd_name == "pareto" else cmd_name
        return getattr(import_module(f"sched_cli.cli.commands.{module}"), cmd_name) if cmd_name in _COMMANDS else None

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        if (name := args[0]) not in _COMMANDS and not ctx.resilient_parsing:
            if os.path.exists(name):
                ctx.fail(f"a command must come before the file, as in: schedsolve solve {plain(name)}")
            ctx.fail(f"there is no command '{plain(name)}'.{did_you_mean(name, _COMMANDS)}")
        return super().resolve_command(ctx, args)

    def make_context(self, *arguments: Any, **keywords: Any) -> click.Context:
        with _own_exit_codes():
            return super().make_context(*arguments, **keywords)

    def invoke(self, ctx: click.Context) -> None:
        with _own_exit_codes():
            super().invoke(ctx)
            sys.stdout.flush()


@contextmanager
def _own_exit_codes() -> Iterator[None]:
    """Errors are caught here, before click can give them exit codes of its own."""
    try:
        yield
    except (click.ClickException, click.exceptions.Exit):
        raise
    except InputError as error:
        _fail(error, ExitCode.BAD_INPUT)
    except KeyboardInterrupt:
        sys.exit(ExitCode.INTERRUPTED)
    except BrokenPipeError:  # the reader has had enough
        messages.discard_output(sys.stdout)
        sys.exit(ExitCode.FOUND)
    except OSError as error:
        if error.filename is None:
            messages.discard_output(sys.stdout)
        _fail(InputError(f"{error.filename or 'standard output'}: {error.strerror or error}"), ExitCode.BAD_INPUT)
    except Exception as error:
        _fail(error, ExitCode.INTERNAL_FAULT)


def _fail(error: Exception, code: ExitCode) -> NoReturn:
    messages.say(messages.error_lines(messages.describe(error)))
    sys.exit(code)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="schedsolve")
def schedsolve() -> None:
    """Solve machine scheduling problems in which agents compete for the machines.

    \b
    Examples:
      schedsolve solve instance.yaml
      schedsolve pareto instance.yaml --agents A,B
      schedsolve generate '1|CO, Lmax^B<=Q|sum C^A' -n 20 | schedsolve solve
      schedsolve explain '1|CO, s-batch|P(Lmax^A, sum C^B)'

    \b
    Completion in bash, and likewise in zsh and fish:
      eval "$(_SCHEDSOLVE_COMPLETE=bash_source schedsolve)"
    """


def set_up_process() -> None:
    """What the command and each of its workers do first."""
    codecs.register_error("spell_in_ascii", spell_in_ascii)
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spell_in_ascii")
    messages.show_log_messages()
    # An instance is many small objects without cycles. The collector is to scan each once, not again as it ages;
    # `Reporter` sweeps up between instances.
    gc.set_threshold(100_000, 1_000, 100)
    # No engine uses BLAS, whose idle threads slow the start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def main() -> None:
    for stream in "stdout", "stderr":
        if getattr(sys, stream) is None:  # the caller has closed it
            setattr(sys, stream, os.fdopen(os.open(os.devnull, os.O_WRONLY), "w"))
    set_up_process()
    try:
        schedsolve(prog_name="schedsolve")
    except SystemExit as ending:
        gc.freeze()  # spares a last scan of a large schedule
        # Python would abort on a thread that still waits for input.
        if threading.active_count() > 1 and isinstance(ending.code, int):
            with suppress(OSError):
                sys.stdout.flush()
            os._exit(ending.code)
        raise
