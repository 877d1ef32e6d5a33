"""Where jobs run: in this process, or in joblib workers on this machine."""

import threading
import time
from collections.abc import Iterator
from queue import Empty, SimpleQueue
from typing import Annotated, Any, Protocol, TypeAlias

from annotated_types import Interval
from joblib import Parallel, cpu_count, delayed, parallel_config

from secbench.errors import at
from secbench.execution.blocks import Job, Outcome, tasks_of
from secbench.execution.worker.supervisor import Supervisor
from secbench.limits import MAX_JOBS
from secbench.model.parameters import Parameter

_JOBS = Parameter("jobs", Annotated[int, Interval(ge=1, le=MAX_JOBS)])

Answers: TypeAlias = dict[int, Outcome | None]  # None for a block that was not begun


class Pool(Protocol):
    """Runs jobs, which are some blocks each. An empty job means "nothing yet; ask again"."""

    workers: int
    shortest_job: float  # in seconds; a shorter job would be mostly overhead

    def answers(self, jobs: Iterator[Job]) -> Iterator[Answers]: ...

    def close(self) -> None: ...


class InProcess:
    """No workers, and so no protection against a hang or a crash."""

    workers = 1
    shortest_job = 0.2

    def answers(self, jobs: Iterator[Job]) -> Iterator[Answers]:
        for job in jobs:
            yield {number: block.play_here() for number, block in job.items()}

    def close(self) -> None:
        pass


class LocalPool:
    """joblib threads that each watch a worker process."""

    shortest_job = 0.04

    def __init__(self, jobs: int | None, timeout: float) -> None:
        self.workers = jobs or cpu_count()
        self._timeout = timeout
        self._supervisor = Supervisor()

    def answers(self, jobs: Iterator[Job]) -> Iterator[Answers]:
        tasks = (delayed(self._work)(job) for job in jobs)
        for answers in through_joblib(tasks, {"backend": "threading", "n_jobs": self.workers}, 1):
            yield answers or {}

    def close(self) -> None:
        self._supervisor.close()

    def _work(self, job: Job) -> Answers:
        if not job:
            time.sleep(min(0.005 * self.workers, 0.2))
        return self._supervisor.run_all(*tasks_of(job), self._timeout)


def checked_jobs(jobs: int | None) -> int | None:
    """Return the number of workers that a user asks for, or None for all cores."""
    with at("jobs"):
        return None if jobs in (None, -1) else _JOBS.validated(jobs)  # joblib's -1: all cores


def through_joblib(tasks: Iterator[Any], config: dict[str, Any], depth: int) -> Iterator[Any]:
    """Yield results as they come, and None while none does. Each worker holds `depth` tasks.

    joblib waits in a thread of its own, so that the caller can report progress, answer Ctrl-C and
    give up on a cluster, whatever the tasks do.
    """
    inbox: SimpleQueue[Any] = SimpleQueue()

    def dispatch() -> None:
        try:
            with parallel_config(**config):
                parallel = Parallel(
                    batch_size=1, pre_dispatch=f"{depth}*n_jobs", return_as="generator_unordered"
                )
                for result in parallel(tasks):
                    inbox.put(result)
            inbox.put(StopIteration())
        except BaseException as error:
            inbox.put(error)

    threading.Thread(target=dispatch, daemon=True).start()
    while True:
        try:
            result = inbox.get(timeout=0.2)
        except Empty:
            result = None
        if isinstance(result, StopIteration):
            return
        if isinstance(result, BaseException):
            raise result
        yield result
