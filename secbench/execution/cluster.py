"""What a Dask cluster needs beyond any other back end."""

import logging
import time
from contextlib import suppress
from typing import Any
from uuid import uuid4

from secbench import progress
from secbench.errors import InputError
from secbench.execution import remote
from secbench.execution.blocks import Job, tasks_of
from secbench.execution.pools import Deliver, WorkerPool

_CONNECT_SECONDS = 10
_WAIT_FOR_WORKERS_SECONDS = 600
_COUNT_EVERY_SECONDS = 1
_SHARED_BYTES = 50_000  # a larger payload goes to the cluster once, not with every job
# These log a traceback for each lost connection or abandoned job, which we say in one line.
_DASK_LOGGERS = ("distributed.client", "tornado.application")


class ClusterPool(WorkerPool):
    """Follows the cluster's size, waits for its workers, and sends large objects once.

    It submits to the client itself. joblib's Dask back end would play in the driver when the
    cluster has one thread, and wait for ever when the scheduler is lost.
    """

    def __init__(self, scheduler: Any, timeout: float, **options: Any) -> None:
        """`scheduler` is an address or a client. `options` are those of the client's `submit`."""
        self._scheduler, self._options = scheduler, options
        self._shared: dict[str, Any] = {}
        self._futures: set[Any] = set()
        self._next_count = 0.0
        super().__init__(None, -1, timeout)

    def _open(self, jobs: int) -> int:
        for logger in map(logging.getLogger, _DASK_LOGGERS):
            logger.addFilter(_is_critical)
            self._opened.callback(logger.removeFilter, _is_critical)
        if isinstance(self._scheduler, str):
            self._name, self._client = self._scheduler, _connected(self._scheduler)
            self._opened.callback(self._client.close, timeout=2)
        else:
            self._name, self._client = "the Dask cluster", self._scheduler
        self._opened.callback(self._withdraw)
        # Jobs go out before any worker has joined, or an adaptive cluster would start none.
        return max(1, self._threads())

    def _withdraw(self) -> None:
        with suppress(Exception):  # the cluster may be gone; its workers then end by themselves
            if self._client.status == "running":
                self._client.cancel([*self._futures])
                self._client.run(*remote.call_for(self._run, None, {}), on_error="ignore")

    def _submit(self, job: Job, deliver: Deliver) -> None:
        tasks, payloads = tasks_of(job)
        for digest, payload in payloads.items():
            if len(payload) > _SHARED_BYTES:
                if digest not in self._shared:
                    # Unlike scattered data, a task's result is rebuilt when its worker dies.
                    key = f"secbench-payload-{digest}"
                    self._shared[digest] = self._client.submit(bytes, payload, key=key)
                payloads[digest] = self._shared[digest]
        options = self._options | {"key": f"secbench-{uuid4().hex}"}
        self._futures.add(
            future := self._client.submit(*self._remote_call(tasks, payloads), **options)
        )

        def fetch() -> Any:
            self._futures.discard(future)
            return future.result(timeout=_WAIT_FOR_WORKERS_SECONDS)

        future.add_done_callback(lambda _: deliver(fetch))

    def _threads(self) -> int:
        if self._client.status != "running":
            raise self._trouble("the connection to the scheduler was lost")
        with self._explained():
            return int(sum(self._client.nthreads().values()))

    def _look_round(self, is_quiet: bool) -> None:
        if time.monotonic() >= self._next_count:
            threads = self._threads()
            if not threads and is_quiet:
                threads = self._wait_for_threads()
            if threads:
                self.workers = threads
                self._next_count = time.monotonic() + _COUNT_EVERY_SECONDS

    def _wait_for_threads(self) -> int:
        limit = _WAIT_FOR_WORKERS_SECONDS
        progress.say(
            f"Waiting for a worker to join {self._name}, which has none, for up to {limit:g} s."
        )
        end = time.monotonic() + limit
        with progress.if_slow("Waiting for a worker"):
            while not (threads := self._threads()):
                if time.monotonic() > end:
                    raise self._trouble(f"there has been no worker for {limit:g} s")
                time.sleep(_COUNT_EVERY_SECONDS / 2)
        return threads


def _connected(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs Dask. In secbench's folder, run: python -m pip install '.[dask]'"
        ) from None
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        if address.startswith(("tls://", "wss://")) and isinstance(
            error, TypeError | FileNotFoundError
        ):
            raise InputError(
                f"{address} needs Dask's TLS settings. Name your certificates in"
                " DASK_DISTRIBUTED__COMM__TLS__CA_FILE, DASK_DISTRIBUTED__COMM__TLS__CLIENT__CERT"
                " and DASK_DISTRIBUTED__COMM__TLS__CLIENT__KEY, or in Dask's configuration file."
            ) from None
        raise InputError(
            f"no Dask scheduler answers at {address} ({error}). Start one with: dask scheduler"
        ) from None


def _is_critical(record: logging.LogRecord) -> bool:
    return record.levelno >= logging.CRITICAL
