"""A pool on a Dask cluster. Dask gives the question of a worker that dies to another."""

import logging
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import ExitStack
from typing import Any, Generic

from sched_cli.model.errors import InputError
from sched_cli.runner.pools.streams import Pool, Question, Reply, WorkerLost
from sched_cli.solvers.budget import interrupt

LOCAL = "local"
_CONNECT_SECONDS = 10


class ClusterPool(Pool[Question, Reply]):
    """`local_size` is the number of workers to start if the address is LOCAL."""

    def __init__(self, address: str, local_size: int, work: Callable[[Question], Reply]) -> None:
        distributed = _dask()
        self._work, self._resources = work, ExitStack()
        target = address
        if address == LOCAL:
            cluster = distributed.LocalCluster(
                n_workers=local_size,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address=None,
                memory_limit=0,
                silence_logs=logging.CRITICAL,
            )
            target = self._resources.enter_context(cluster)
        try:
            self._client = self._resources.enter_context(distributed.Client(target, timeout=_CONNECT_SECONDS))
        except (OSError, ValueError) as error:
            cure = "give the address that 'dask scheduler' prints, such as tcp://10.0.0.5:8786, or 'local'"
            raise InputError(f"--cluster {address}: no Dask scheduler answers ({error}); {cure}") from None
        self.size = sum(self._client.nthreads().values())
        if not self.size:
            logging.getLogger("schedsolve").info("the cluster has no worker yet; waiting for 'dask worker %s'", address)
            self.size = local_size

    def submit(self, question: Question) -> "_Remote[Reply]":
        return _Remote(self._client.submit(self._work, question, pure=False))

    def hurry(self) -> None:
        """Dask cannot interrupt a running task, so what is not ready is given up."""

    def close(self) -> None:
        self._resources.close()


class _Remote(Generic[Reply]):
    def __init__(self, future: Any) -> None:
        self._future = future

    def result(self, timeout: float) -> Reply:
        if interrupt.is_set() and not self._future.done():
            raise CancelledError
        try:
            reply: Reply = self._future.result(timeout)
        except TimeoutError:
            raise
        except _dask().KilledWorker:
            raise WorkerLost("on every try") from None
        except Exception as error:  # the work catches its own errors, so this is the cluster's
            cure = (
                "check that the scheduler runs and that every worker has this version of schedsolve, then use --resume"
            )
            raise InputError(f"the cluster failed ({type(error).__name__}: {error}); {cure}") from None
        return reply


def _dask() -> Any:
    try:
        import distributed
    except ImportError:
        cure = "run: pip install 'schedsolve[cluster]'"
        raise InputError(f"--cluster needs Dask, which is not installed; {cure}") from None
    return distributed
