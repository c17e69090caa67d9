"""Keeps compiled kernels on disk, each signature in a file that is named for everything that went into it.

Numba's own cache overlooks changes outside the kernel's file, depends on the package's path, and fails the call if a
file is damaged or the disk is full. Here such trouble costs only a compilation. No index is shared, so processes cannot
get in each other's way.
"""

import hashlib
import os
import pickle
import sys
import time
import uuid
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core import config, serialize
from numba.core.compiler import CompileResult
from numba.core.types.containers import BaseNamedTuple, BaseTuple
from numba.misc.appdirs import user_cache_dir

_SUFFIX = ".kernel"
_CHECKSUM_BYTES = hashlib.sha256().digest_size
# Files go by age, not by version, since several versions of the package may share a folder.
_KEPT_UNUSED_SECONDS = 30 * 24 * 3600


class KernelCache:
    """Takes the place of a numba dispatcher's cache. `name` must change whenever the kernel's meaning does."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._folders = list(_folders())
        self.cache_path = str(self._folders[-1])

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        for folder in self._folders:
            path = folder / self._file_name(signature, context.codegen())
            with suppress(Exception):
                content = path.read_bytes()
                checksum, payload = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
                if checksum == _checksum(path, payload):  # damaged machine code could crash the process
                    with suppress(OSError):
                        os.utime(path)
                    return CompileResult._rebuild(context, *pickle.loads(payload))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # addresses, which hold only in this process
            return
        path = self._folders[-1] / self._file_name(signature, compiled.codegen)
        draft = path.with_name(f"{uuid.uuid4().hex}{_SUFFIX}")
        _remove_unused(path.parent)
        with suppress(Exception):
            try:
                payload = serialize.dumps(compiled._reduce())
                draft.write_bytes(_checksum(path, payload) + payload)
                draft.replace(path)
            finally:
                draft.unlink(missing_ok=True)

    def _file_name(self, signature: Any, codegen: Any) -> str:
        versions = sys.implementation.cache_tag, numba.__version__, np.__version__
        target = codegen.magic_tuple(), config.OPT, config.BOUNDSCHECK
        key = repr((versions, target, [_layout(argument) for argument in signature]))
        return f"{self._name}_{hashlib.sha256(key.encode()).hexdigest()[:16]}{_SUFFIX}"


def _layout(argument: Any) -> object:
    """An argument's type in full. Numba's name for a NamedTuple leaves out its module and the order of its fields."""
    if not isinstance(argument, BaseTuple):
        return str(argument)
    members = [_layout(member) for member in argument.types]
    if isinstance(argument, BaseNamedTuple):
        return argument.instance_class.__module__, argument.instance_class.__qualname__, argument.fields, members
    return members


def _checksum(path: Path, payload: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + payload).digest()


def _folders() -> Iterator[Path]:
    """Where to look for kernels, up to the first folder that can be written."""
    chosen = [Path(config.CACHE_DIR, "schedsolve")] if config.CACHE_DIR else []
    for folder in *chosen, Path(__file__).with_name("__pycache__"), Path(user_cache_dir("schedsolve", False)):
        yield folder
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            if os.access(folder, os.W_OK):
                return


def _remove_unused(folder: Path) -> None:
    with suppress(OSError):
        for path in folder.glob(f"*{_SUFFIX}"):
            with suppress(OSError):
                if time.time() - path.stat().st_mtime > _KEPT_UNUSED_SECONDS:
                    path.unlink()
