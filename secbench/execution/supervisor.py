"""Handing tasks to worker processes, and watching those for hangs and crashes.

joblib cannot end one task, and a crash in one of its processes aborts all of them. So plugin code
runs a step further away, where a hang or a crash costs one cell on any back end.
"""

import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing
from typing import Any, TypeVar

from secbench.execution.worker import Task
from secbench.execution.worker_handle import WorkerHandle
from secbench.failure import Failed, Failure

Item = TypeVar("Item")


class Supervisor:
    """The workers of one run in this process: one for each task that is under way."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._idle: list[WorkerHandle] = []
        self._busy: set[WorkerHandle] = set()
        self._closed = False

    def run(self, task: Task, payloads: Mapping[str, bytes], timeout: float) -> Any:
        """Return a task's result, or a Failure."""
        result: Any = Failure("error", "the run was stopped")
        for fresh in (False, True):  # a first death may have come from outside, so try once more
            try:
                worker = self._take(fresh)
            except OSError as error:
                return Failure("error", f"a worker process could not be started: {error}")
            if worker is None:
                break
            try:
                worker.start(task, payloads)
                _, result = worker.reply(timeout)
            finally:
                self._give_back(worker)
            if not (isinstance(result, Failure) and result.kind == "crash"):
                break
        return result

    def run_all(
        self, tasks: Mapping[int, Task], payloads: Mapping[str, bytes], timeout: float
    ) -> dict[int, Any]:
        """Return each task's result. Those after a hang or a crash are handed back, as None."""
        results = dict.fromkeys(tasks)
        for number, task in tasks.items():
            results[number] = result = self.run(task, payloads, timeout)
            if isinstance(result, Failure) and result.ended_its_worker:
                break
        return results

    def close(self) -> None:
        """End every worker at once."""
        with self._lock:
            self._closed = True
            for worker in self._busy:
                worker.kill()  # the thread that watches it closes it
            while self._idle:
                self._idle.pop().close()

    def _take(self, fresh: bool) -> WorkerHandle | None:
        with self._lock:
            if self._closed:
                return None
            while self._idle and not self._idle[-1].is_alive:  # one that waits for long exits
                self._idle.pop().close()
            worker = self._idle.pop() if self._idle and not fresh else WorkerHandle()
            self._busy.add(worker)
            return worker

    def _give_back(self, worker: WorkerHandle) -> None:
        with self._lock:
            self._busy.remove(worker)
            if worker.is_alive and not self._closed:
                self._idle.append(worker)
            else:
                worker.close()


def in_fresh_worker(
    items: Callable[..., Iterator[Item]], *arguments: Any, timeout: float
) -> Iterator[Item]:
    """Yield what `items(*arguments)` yields in a new process. Raise Failed if it fails there."""
    with closing(WorkerHandle()) as worker:
        worker.start(Task(items, (), arguments), {})
        while not (reply := worker.reply(timeout))[0]:
            yield reply[1]
    if reply[1] is not None:
        raise Failed(reply[1])


_SUPERVISORS: dict[str, Supervisor] = {}


def supervisor_of(run: str) -> Supervisor:
    """Return a run's supervisor on this cluster worker, which outlives runs."""
    return _SUPERVISORS.setdefault(run, Supervisor())
