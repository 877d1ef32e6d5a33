"""Running jobs on a Dask cluster."""

import logging
import pickle
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import suppress
from typing import Any
from uuid import uuid4

from joblib import ParallelBackendBase, delayed

from secbench import progress
from secbench.errors import InputError, cause_of
from secbench.execution.blocks import Job, tasks_of
from secbench.execution.cluster_job import installation, remote_function
from secbench.execution.pools import Answers, through_joblib

_CONNECT_SECONDS = 10
_WAIT_FOR_WORKERS_SECONDS = 600
_COUNT_EVERY_SECONDS = 1
_SHARED_BYTES = 50_000  # a larger payload goes to the cluster once, not with every job
# These log a traceback for each lost connection or abandoned job, which we say in one line.
_DASK_LOGGERS = ("distributed.client", "tornado.application")


def _is_critical(record: logging.LogRecord) -> bool:
    return record.levelno >= logging.CRITICAL


class _FutureBackend(ParallelBackendBase):  # type: ignore[misc]
    """A joblib back end for calls that only submit their work, and return a future.

    joblib's own Dask back end runs jobs in the driver when the cluster has one thread.
    """

    supports_retrieve_callback = True

    def effective_n_jobs(self, n_jobs: int) -> int:
        return max(n_jobs, 2)

    def submit(self, func: Callable[[], list[Future[Any]]], callback: Any = None) -> Future[Any]:
        (future,) = func()
        future.add_done_callback(callback)
        return future

    def retrieve_result_callback(self, out: Future[Any]) -> list[Any]:
        return [out.result()]


class ClusterPool:
    """The threads of a Dask cluster's workers, which each watch a worker process."""

    shortest_job = 0.25

    def __init__(self, address: str, timeout: float) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                "--scheduler needs Dask. In secbench's folder, run: python -m pip install '.[dask]'"
            ) from None
        self._address, self._timeout = address, timeout
        self._remote = remote_function()
        self._identity = (installation(), uuid4().hex)
        self._client: Any
        self._shared: dict[str, Any] = {}
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
        except (OSError, ValueError) as error:
            raise InputError(
                f"no Dask scheduler answers at {address} ({error}). Start one with: dask scheduler"
            ) from None
        self._executor = self._client.get_executor(pure=False)
        self._next_count = 0.0
        self.workers = 1
        for name in _DASK_LOGGERS:
            logging.getLogger(name).addFilter(_is_critical)

    def answers(self, jobs: Iterator[Job]) -> Iterator[Answers]:
        try:
            self.workers = max(1, self._threads())
            # joblib fixes the number of jobs in hand, so it starts anew when the cluster has grown.
            while (first := next(jobs, None)) is not None:
                workers = self.workers
                # Jobs go out before any worker has joined, or an adaptive cluster would start none.
                config = {"backend": _FutureBackend(), "n_jobs": workers}
                for reply in through_joblib(self._calls(first, jobs, workers), config, 2):
                    if isinstance(reply, str):
                        raise self._trouble(reply)
                    yield pickle.loads(reply) if reply else {}
                    self._count_workers(may_wait=reply is None)
        except InputError:
            raise
        except Exception as error:
            raise self._trouble(f"the cluster failed ({cause_of(error)})") from None

    def close(self) -> None:
        with suppress(Exception):  # the cluster may be gone; its workers then end by themselves
            if self._client.status == "running":
                self._client.run(self._remote, *self._identity, None, {}, on_error="ignore")
        with suppress(Exception):
            self._client.close(timeout=2)
        for name in _DASK_LOGGERS:
            logging.getLogger(name).removeFilter(_is_critical)

    def _calls(self, job: Job | None, jobs: Iterator[Job], workers: int) -> Iterator[Any]:
        while job is not None:
            yield delayed(self._submit)(job)
            job = next(jobs, None) if self.workers <= workers else None

    def _submit(self, job: Job) -> Any:
        tasks, payloads = tasks_of(job)
        for digest, payload in payloads.items():
            if len(payload) > _SHARED_BYTES:
                if digest not in self._shared:
                    # Unlike scattered data, a task's result is rebuilt when its worker dies.
                    key = f"secbench-payload-{digest}"
                    self._shared[digest] = self._client.submit(bytes, payload, key=key)
                payloads[digest] = self._shared[digest]
        pickled = pickle.dumps((tasks, self._timeout if tasks else self.shortest_job))
        return self._executor.submit(self._remote, *self._identity, pickled, payloads)

    def _threads(self) -> int:
        if self._client.status != "running":
            raise self._trouble("the connection to the scheduler was lost")
        return int(sum(self._client.nthreads().values()))

    def _count_workers(self, may_wait: bool) -> None:
        """Follow the cluster's size. Wait only when all answers have been passed on and stored."""
        if time.monotonic() >= self._next_count:
            threads = self._threads()
            if not threads and may_wait:
                threads = self._wait_for_threads()
            if threads:
                self.workers = threads
                self._next_count = time.monotonic() + _COUNT_EVERY_SECONDS

    def _wait_for_threads(self) -> int:
        limit = _WAIT_FOR_WORKERS_SECONDS
        progress.say(
            f"Waiting for a worker to join {self._address}, which has none, for up to {limit:g} s."
        )
        end = time.monotonic() + limit
        with progress.if_slow("Waiting for a worker"):
            while not (threads := self._threads()):
                if time.monotonic() > end:
                    raise self._trouble(f"there has been no worker for {limit:g} s")
                time.sleep(_COUNT_EVERY_SECONDS / 2)
        return threads

    def _trouble(self, what: str) -> InputError:
        return InputError(
            f"{self._address}: {what}. Finished trials are stored: mend the cluster, and run the"
            " same command to resume."
        )
