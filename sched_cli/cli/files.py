"""Output files are written whole or not at all, and never over an input."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from sched_cli.model.errors import InputError
from sched_cli.readers import input_files

_DRAFT_LETTERS = 50  # of the file's name, so that the draft's name is never too long


def require_writable(option: str, path: Path, inputs: Sequence[str]) -> None:
    """Raises InputError now, so that no work is lost later."""
    if path.is_dir():
        raise InputError(f"{option} {path}: this is a folder; name a file")
    if _is_device(path):
        return
    if (target := Path(os.path.realpath(path))).is_symlink():
        raise InputError(f"{option} {path}: this link leads back to itself; name a file")
    if not (folder := target.parent).is_dir():
        raise InputError(f"{option} {path}: there is no folder {path.parent}; make it first")
    if not os.access(folder, os.W_OK) or (path.exists() and not os.access(path, os.W_OK)):
        raise InputError(f"{option} {path}: there is no permission to write here; choose another place")
    if path.exists() and any(os.path.samestat(path.stat(), status) for status in _statuses(inputs)):
        raise InputError(f"{option} {path}: this file is an input, and would be lost; choose another name or folder")


def _statuses(inputs: Sequence[str]) -> Iterator[os.stat_result]:
    if "-" in inputs:
        with suppress(OSError, ValueError, AttributeError):
            yield os.fstat(sys.stdin.fileno())
    yield from (file.stat() for file in input_files(inputs) if file.exists())


@contextmanager
def whole_file(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only if the block ends without an error."""
    with _writing(path):
        if _is_device(path):
            with path.open("wb") as file:
                yield file
            return
        target = path.resolve()
        draft = target.with_name(f".{target.name[:_DRAFT_LETTERS]}.{os.getpid()}.partial")
        try:
            with draft.open("wb") as file:
                yield file
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


@contextmanager
def growing_file(path: Path, kept_bytes: int) -> Iterator[Callable[[bytes], None]]:
    """A function that adds a record after the file's first bytes. One that does not fit the disk is taken back."""
    with _writing(path), path.open("ab", buffering=0) as file:
        size, can_shrink = kept_bytes, not _is_device(path)
        if can_shrink:
            file.truncate(size)

        def add(record: bytes) -> None:
            nonlocal size
            rest = memoryview(record)
            try:
                while rest:
                    rest = rest[file.write(rest) :]
            except BaseException:
                if can_shrink:
                    file.truncate(size)
                raise
            size += len(record)

        yield add


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror or error}") from None


def _is_device(path: Path) -> bool:
    """Such as /dev/stdout or a named pipe, which must not be replaced."""
    return path.exists() and not path.is_file()


def is_standard_output(path: Path) -> bool:
    """Such as /dev/stdout. Opened again, a file that the shell appends to would lose what it holds."""
    try:
        return os.path.samestat(path.stat(), os.fstat(sys.stdout.fileno()))
    except (OSError, ValueError):
        return False
