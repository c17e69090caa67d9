"""A pool on a Dask cluster. Dask gives the item of a worker that dies to another."""

import logging
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from typing import Any

from sched_cli.model.errors import InputError
from sched_cli.runner.pools import Item, Output, Pool, WorkerLost
from sched_cli.solvers.budget import interrupt

LOCAL = "local"
_CONNECT_SECONDS = 10


class ClusterPool(Pool[Item, Output]):
    """`local_size` is the number of workers to start if the address is LOCAL."""

    def __init__(self, address: str, local_size: int, work: Callable[[Item], Output]) -> None:
        distributed = _dask()
        self._work, self._resources = work, ExitStack()
        # Dask logs a traceback for each lost connection. What matters of that reaches us as an exception.
        for name in list(logging.root.manager.loggerDict):
            if name.partition(".")[0] in ("distributed", "tornado", "asyncio"):
                logging.getLogger(name).disabled = True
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
        with _cluster_errors():
            self.size = sum(self._client.nthreads().values())
        if not self.size:
            logging.getLogger("schedsolve").info("the cluster has no worker yet; waiting for 'dask worker %s'", address)
            self.size = local_size

    def submit(self, item: Item) -> Any:
        with _cluster_errors():
            return self._client.submit(self._work, item, pure=False)

    def result(self, future: Any, timeout: float) -> Output:
        if interrupt.is_set() and not future.done():
            raise CancelledError
        with _cluster_errors():
            return super().result(future, timeout)

    def interrupt(self) -> None:
        """Dask cannot interrupt a running task, so what is not ready is given up."""

    def close(self) -> None:
        self._resources.close()


@contextmanager
def _cluster_errors() -> Iterator[None]:
    try:
        yield
    except TimeoutError:
        raise
    except _dask().KilledWorker:
        raise WorkerLost("on every try") from None
    except Exception as error:  # the work catches its own errors, so this is the cluster's
        is_lost = isinstance(error, CancelledError)
        cause = "the scheduler or its work was lost" if is_lost else f"{type(error).__name__}: {error}"
        cure = "check that the scheduler runs and that every worker has this version of schedsolve, then use --resume"
        raise InputError(f"the cluster failed ({cause}); {cure}") from None


def _dask() -> Any:
    try:
        import distributed
    except ImportError:
        cure = "run: pip install 'schedsolve[cluster]'"
        raise InputError(f"--cluster needs Dask, which is not installed; {cure}") from None
    return distributed
