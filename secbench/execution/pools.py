"""Where jobs run: in this process, or in watched workers that a joblib back end reaches."""

import os
import pickle
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from queue import Empty, SimpleQueue
from typing import Annotated, Any, Protocol, TypeAlias
from uuid import uuid4

from annotated_types import Interval
from joblib import Parallel
from joblib.parallel import BatchedCalls, LokyBackend, MultiprocessingBackend, ThreadingBackend

from secbench.errors import InputError, at, cause_of
from secbench.execution import remote
from secbench.execution.blocks import Job, Outcome, tasks_of
from secbench.execution.worker.supervisor import Supervisor, Surroundings
from secbench.limits import MAX_JOBS
from secbench.model.parameters import Parameter

Answers: TypeAlias = dict[int, Outcome | None]  # None for a block that was not begun
Deliver: TypeAlias = Callable[[Callable[[], Any]], None]  # takes a function that gives a reply

_GLANCE_SECONDS = 0.2
_JOBS = Parameter("jobs", Annotated[int, Interval(ge=1, le=MAX_JOBS)])


class Pool(Protocol):
    """Runs jobs, which are some blocks each. An empty job means "nothing until the next answer"."""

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


class WorkerPool:
    """Hands jobs to a joblib back end. Wherever a job lands, it plays in a worker that it watches.

    `joblib.Parallel` sets the back end up, but jobs are submitted to it one by one: each is cut to
    suit the answers so far, and most third parties' back ends would give those only at the end.
    """

    def __init__(self, backend: Any, jobs: int, timeout: float) -> None:
        self._backend, self._timeout = backend, timeout
        self._name = f"joblib's back end {type(backend).__name__}"
        self._run, self._supervisor = uuid4().hex, Supervisor()
        self._in_hand = 0
        self._opened = ExitStack()
        try:
            self.workers = self._open(jobs)
        except BaseException:
            self.close()
            raise
        self._is_here = getattr(self._backend, "supports_sharedmem", False)
        is_near = isinstance(self._backend, LokyBackend | MultiprocessingBackend)
        is_near &= type(self._backend).__module__.startswith("joblib.")  # Ray's is a subclass
        # loky keeps its processes, with the folder and variables of the time when they began.
        self._surroundings = Surroundings.of_this_process() if is_near else None
        self.shortest_job = 0.04 if self._is_here or is_near else 0.25

    def answers(self, jobs: Iterator[Job]) -> Iterator[Answers]:
        """Yield answers as they come, and an empty one now and then, so that progress is shown."""
        inbox: SimpleQueue[Callable[[], Any]] = SimpleQueue()
        while True:
            # A second job waits for each worker. Here, a lone worker gets its next soon enough.
            while self._in_hand < 2 * self.workers - self._is_here and (job := next(jobs, None)):
                self._in_hand += 1
                with self._explained():
                    self._submit(job, inbox.put)
            if not self._in_hand:
                return
            try:
                fetch = inbox.get(timeout=_GLANCE_SECONDS)
            except Empty:
                yield {}
                self._look_round(is_quiet=True)
                continue
            with self._explained():
                reply = fetch()
                if isinstance(reply, str):
                    raise self._trouble(reply)
                answers = reply if self._is_here else pickle.loads(reply)
            self._in_hand -= 1
            yield answers
            self._look_round(is_quiet=False)

    def close(self) -> None:
        self._supervisor.close()
        with suppress(Exception):  # the back end may be gone
            if self._in_hand and self._backend:
                self._backend.abort_everything(ensure_ready=False)
        with suppress(Exception):
            self._opened.close()

    def _open(self, jobs: int) -> int:
        """Make the back end ready, and return its number of workers."""
        try:
            options = {}
            if type(self._backend) is MultiprocessingBackend:
                options = {"initializer": _end_quietly} | self._backend.backend_kwargs
            self._opened.enter_context(Parallel(jobs, self._backend, **options))
            workers: int = self._backend.effective_n_jobs(jobs)
            if workers < 1:
                raise InputError("it has no workers")
            if workers == 1:  # which to joblib means this process, and it has set nothing up
                self._backend = ThreadingBackend(nesting_level=0)
                self._opened.enter_context(Parallel(2, self._backend))
            self._backend.start_call()
            self._opened.callback(self._backend.stop_call)
        except Exception as error:
            cause = error if isinstance(error, InputError) else cause_of(error)
            raise InputError(
                f"{self._name} cannot be used: {cause}. Mend that, or choose another back end."
            ) from None
        return workers

    def _submit(self, job: Job, deliver: Deliver) -> None:
        backend = self._backend
        if self._is_here:
            function, *arguments = self._supervisor.run_all, *tasks_of(job), self._timeout
        else:
            function, *arguments = self._remote_call(*tasks_of(job))
        batch = BatchedCalls([(function, tuple(arguments), {})], backend.get_nested_backend())
        if backend.supports_retrieve_callback:
            backend.submit(
                batch, lambda out: deliver(lambda: backend.retrieve_result_callback(out)[0])
            )
        else:
            waiting = partial(backend.retrieve_result, backend.submit(batch, lambda *_: None))
            threading.Thread(target=_wait_for, args=(waiting, deliver), daemon=True).start()

    def _remote_call(self, tasks: dict[int, Any], payloads: dict[str, Any]) -> tuple[Any, ...]:
        order = remote.Order(tasks, self._timeout, os.getpid(), self._surroundings)
        return remote.call_for(self._run, order, payloads)

    def _look_round(self, is_quiet: bool) -> None:
        """Called when all answers so far have been passed on. A cluster may have changed."""

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except Exception as error:
            raise self._trouble(f"it failed ({cause_of(error)})") from None

    def _trouble(self, what: str) -> InputError:
        return InputError(
            f"{self._name}: {what}. A run's finished trials are stored: mend that, and run the"
            " same command to resume."
        )


def checked_jobs(jobs: int | None) -> int | None:
    """Return the number of workers that a user asks for. As in joblib, -1 means all."""
    with at("jobs"):
        return jobs if jobs in (None, -1) else _JOBS.validated(jobs)


def _end_quietly() -> None:
    """A forked process has the driver's handlers, which would answer signals with a traceback."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)


def _wait_for(result: Callable[[], list[Any]], deliver: Deliver) -> None:
    future: Future[list[Any]] = Future()
    try:
        future.set_result(result())
    except BaseException as error:
        future.set_exception(error)
    deliver(lambda: future.result()[0])
