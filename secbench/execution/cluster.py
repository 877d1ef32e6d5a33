"""Running jobs on a Dask cluster, through joblib's back end."""

import logging
import pickle
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from importlib import metadata
from typing import Any
from uuid import uuid4

from joblib import delayed

from secbench import progress
from secbench.errors import InputError, describe
from secbench.execution.blocks import Job, tasks_of
from secbench.execution.pools import Answers, through_joblib
from secbench.loading.dependencies import engine_digest

_CONNECT_SECONDS = 10
_WAIT_FOR_WORKERS_SECONDS = 600
_LOOK_SECONDS = 2
_SHARED_BYTES = 50_000  # a larger payload goes to the cluster once, not with every job


def _remote_function() -> Callable[..., bytes | str]:
    # Nested, so that it travels by value and can answer from a worker that has no secbench.
    def secbench_job(
        version: tuple[str, str], run: str, job: bytes | None, payloads: dict[str, bytes]
    ) -> bytes | str:
        import pickle
        import socket
        from importlib import import_module, metadata

        worker = f"the worker on {socket.gethostname()}"
        try:
            found = metadata.version("secbench")
            engine = import_module("secbench.loading.dependencies").engine_digest()
            supervisor = import_module("secbench.execution.supervisor").supervisor_of(run)
        except Exception as error:
            return f"{worker} cannot import secbench ({error})"
        if (found, engine) != version:
            return f"{worker} has another version of secbench ({found}, engine {engine[:8]})"
        if job is None:
            supervisor.close()
            return b""
        tasks, timeout = pickle.loads(job)
        if not tasks:
            time.sleep(timeout)
        return pickle.dumps(supervisor.run_all(tasks, payloads, timeout))

    return secbench_job


def _backend(client: Any, workers: int) -> Any:
    from joblib._dask import DaskDistributedBackend

    class AlwaysRemote(DaskDistributedBackend):  # type: ignore[misc]
        def effective_n_jobs(self, n_jobs: int) -> int:
            return max(workers, 2)  # told of one worker, joblib would run the jobs in the driver

    return AlwaysRemote(client=client)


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
        # Dask logs a traceback for each lost connection, which _trouble says in one line.
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
        self._address, self._timeout = address, timeout
        self._remote = _remote_function()
        self._identity = ((metadata.version("secbench"), engine_digest()), uuid4().hex)
        self._next_look = 0.0
        self._client: Any
        self._shared: dict[str, Any] = {}
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
        except (OSError, ValueError) as error:
            raise InputError(
                f"no Dask scheduler answers at {address} ({error}). Start one with: dask scheduler"
            ) from None
        try:
            self.workers = self._checked_workers()
        except BaseException:
            self._client.close()
            raise

    def answers(self, jobs: Iterator[Job]) -> Iterator[Answers]:
        try:
            # joblib fixes the number of jobs in hand, so it starts anew when the cluster has grown.
            while True:
                workers = self.workers
                config = {"backend": _backend(self._client, workers), "n_jobs": -1}
                for reply in through_joblib(self._tasks(jobs, workers), config, 2):
                    self._look_at_cluster()
                    if isinstance(reply, str):
                        raise self._trouble(reply)
                    yield pickle.loads(reply) if reply else {}
                if self.workers == workers:
                    return
        except InputError:
            raise
        except Exception as error:
            raise self._trouble(f"the cluster failed ({describe(error)})") from None

    def close(self) -> None:
        with suppress(Exception):  # the cluster may be gone; its workers then end by themselves
            if self._client.status == "running":
                self._client.run(self._remote, *self._identity, None, {}, on_error="ignore")
        with suppress(Exception):
            self._client.close(timeout=2)

    def _checked_workers(self) -> int:
        if not self._client.nthreads():
            progress.say(f"Waiting for a worker to join {self._address}.")
            try:
                self._client.wait_for_workers(1, timeout=_WAIT_FOR_WORKERS_SECONDS)
            except TimeoutError:
                raise self._trouble(f"no worker joined in {_WAIT_FOR_WORKERS_SECONDS} s") from None
        replies = self._client.run(self._remote, *self._identity, pickle.dumps(({}, 0)), {})
        for address, reply in replies.items():
            if isinstance(reply, str):
                raise InputError(f"{address}: {reply}. Install this secbench on every worker.")
        return int(sum(self._client.nthreads().values()))

    def _tasks(self, jobs: Iterator[Job], workers: int) -> Iterator[Any]:
        while self.workers == workers and (job := next(jobs, None)) is not None:
            yield self._task(job)

    def _task(self, job: Job) -> Any:
        tasks, payloads = tasks_of(job)
        for digest, payload in payloads.items():
            if len(payload) > _SHARED_BYTES:
                if digest not in self._shared:
                    # Unlike scattered data, a task's result is rebuilt when its worker dies.
                    key = f"secbench-parcel-{digest}"
                    self._shared[digest] = self._client.submit(bytes, payload, key=key)
                payloads[digest] = self._shared[digest]
        seconds = self._timeout if tasks else self.shortest_job
        return delayed(self._remote)(*self._identity, pickle.dumps((tasks, seconds)), payloads)

    def _look_at_cluster(self) -> None:
        if time.monotonic() < self._next_look:
            return
        self._next_look = time.monotonic() + _LOOK_SECONDS
        if self._client.status != "running":
            raise self._trouble("the connection to the scheduler was lost")
        # joblib would wait for ever on such a task.
        if any(state.status == "error" for state in list(self._client.futures.values())):
            raise self._trouble("Dask gave up on a job after losing the workers that ran it")
        self.workers = max(self.workers, sum(self._client.nthreads().values()))

    def _trouble(self, what: str) -> InputError:
        return InputError(
            f"{self._address}: {what}. Finished trials are stored: mend the cluster, and run the"
            " same command to resume."
        )
