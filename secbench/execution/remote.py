"""A job in another process of a back end, which may be on another machine and outlive the run."""

import os
import pickle
import platform
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

from secbench import __version__
from secbench.compiled import active_engine
from secbench.execution.worker.process import Task
from secbench.execution.worker.supervisor import Supervisor, Surroundings
from secbench.loading.dependencies import engine_digest

_GLANCE_SECONDS = 0.25
_IDLE_SECONDS = 5.0

# This travels as text, since bytecode would crash another Python and secbench may not be there.
_PROGRAM = """
def checked(python, installation, *arguments):
    import platform, sys
    worker = "the worker on " + platform.node()
    found = "%s %d.%d" % (platform.python_implementation(), *sys.version_info[:2])
    if found != python:
        return f"{worker} runs {found} and this machine {python}. Use the same Python everywhere"
    try:
        from secbench.execution import remote
        objection = remote.objection_to(installation)
    except Exception as error:
        objection = f"lacks this secbench ({error}). Install it on every worker"
    return f"{worker} {objection}" if objection else remote.answer(*arguments)
"""


class Order(NamedTuple):
    """A job's tasks, and what is needed to watch them."""

    tasks: dict[int, Task]
    timeout: float
    driver: int  # its process id
    surroundings: Surroundings | None


def call_for(run: str, order: Order | None, payloads: dict[str, Any]) -> tuple[Any, ...]:
    """Return a function and its arguments, which any Python can unpickle.

    The call returns the pickled answers, or says in words why its machine cannot give any.
    An order of None ends the run's worker processes.
    """
    python = "{} {}.{}".format(platform.python_implementation(), *sys.version_info)
    arguments = (python, _installation(), run, order and pickle.dumps(order), payloads)
    expression = "exec(program, globals()) or checked(*arguments)"
    return eval, expression, {"program": _PROGRAM, "arguments": arguments}


def objection_to(wanted: tuple[str, str, str]) -> str:
    """Say why this secbench's counts and timings do not go with those of the driver's, if so."""
    version, digest, engine = _installation()
    if (version, digest) != tuple(wanted[:2]):
        return (
            f"has another version of secbench ({version}, engine {digest[:8]}). Install this"
            " secbench on every worker"
        )
    if engine != wanted[2]:
        return (
            f"runs the {engine} engine and this machine the {wanted[2]} one, so the report would"
            " misstate its timings. Install secbench with a C compiler on both, or set"
            " SECBENCH_ENGINE=uncompiled on both"
        )
    return ""


@cache
def _installation() -> tuple[str, str, str]:
    return __version__, engine_digest(), active_engine()


@dataclass
class _Run:
    """A run's workers in this process. Each job under way can say whether it is still wanted."""

    supervisor: Supervisor
    jobs: list[Callable[[], bool]] = field(default_factory=list)
    last_active: float = field(default_factory=time.monotonic)

    @property
    def is_over(self) -> bool:
        if self.jobs:
            return not all(is_wanted() for is_wanted in self.jobs)
        return time.monotonic() - self.last_active > _IDLE_SECONDS


_LOCK = threading.Lock()
_RUNS: dict[str, _Run] = {}
_PARENTS: set[int] = set()  # the drivers that have been seen to be this process's parent


def answer(name: str, pickled: bytes | None, payloads: dict[str, bytes]) -> bytes:
    if pickled is None:
        with _LOCK:
            if name in _RUNS:
                _RUNS.pop(name).supervisor.close()
        return b""
    order: Order = pickle.loads(pickled)
    is_wanted = _sign_of_life(order.driver)
    with _LOCK:
        if name not in _RUNS:
            _RUNS[name] = _Run(Supervisor(order.surroundings))
            threading.Thread(target=_watch, args=(name, _RUNS[name]), daemon=True).start()
        run = _RUNS[name]
        run.jobs.append(is_wanted)
    try:
        answers = run.supervisor.run_all(order.tasks, payloads, order.timeout)
    finally:
        with _LOCK:
            run.jobs.remove(is_wanted)
            run.last_active = time.monotonic()
    # If the run was wrongly taken to be over, its driver hands these blocks out again.
    return pickle.dumps(answers if _RUNS.get(name) is run else dict.fromkeys(answers))


def _watch(name: str, run: _Run) -> None:
    """End a run's workers once they are idle or unwanted, as nobody else may be left to."""
    while _RUNS.get(name) is run:
        time.sleep(_GLANCE_SECONDS)
        with _LOCK:
            if _RUNS.get(name) is run and run.is_over:
                _RUNS.pop(name).supervisor.close()


def _sign_of_life(driver: int) -> Callable[[], bool]:
    """Return a test that the current job's driver is still there, as far as this side can tell."""
    if worker := dask_worker():
        task = worker.state.tasks.get(worker.get_current_task())
        return lambda: task is not None and task.state != "cancelled"
    if os.getppid() == driver:
        _PARENTS.add(driver)
    return lambda: driver not in _PARENTS or os.getppid() == driver


def dask_worker() -> Any:
    """Return the Dask worker whose task this thread runs, or None."""
    with suppress(KeyError, ValueError):
        return sys.modules["distributed"].get_worker()
