"""Choosing a pool, by the caller's arguments and joblib's active configuration."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from importlib import import_module
from typing import Any

from joblib import parallel_config
from joblib.parallel import (
    BACKENDS,
    LokyBackend,
    SequentialBackend,
    ThreadingBackend,
    get_active_backend,
)

from secbench.errors import InputError, at, cause_of, suggest
from secbench.execution.cluster import ClusterPool
from secbench.execution.pools import Pool, WorkerPool, checked_jobs
from secbench.execution.remote import dask_worker

# These packages register their back end only when asked, which a command line cannot do.
_REGISTRARS = {
    "ipyparallel": ("ipyparallel", "register_joblib_backend"),
    "ray": ("ray.util.joblib", "register_ray"),
    "spark": ("joblibspark", "register_spark"),
}
_NAMED: ContextVar[str | None] = ContextVar("backend", default=None)


@contextmanager
def backend_named(name: str | None) -> Iterator[None]:
    """Ask for a back end. It is looked up when needed, since a plugin may yet register it."""
    token = _NAMED.set(_NAMED.get() if name is None else name)
    try:
        yield
    finally:
        _NAMED.reset(token)


def check_backend(scheduler: str | None = None) -> None:
    """Refuse a named back end that is unknown, or that does not go with a scheduler."""
    name = _NAMED.get()
    if scheduler and name not in (None, "dask"):
        raise InputError(f"--scheduler is for Dask, and not for --backend {name}. Keep one.")
    if name in (None, "dask", *BACKENDS):
        return
    assert name is not None
    if name not in _REGISTRARS:
        raise InputError(
            f'joblib has no back end "{name}". {suggest(name, {"dask", *BACKENDS, *_REGISTRARS})}'
            " A plugin can add one with joblib.register_parallel_backend."
        )
    module, function = _REGISTRARS[name]
    try:
        getattr(import_module(module), function)()
    except ImportError as error:
        raise InputError(
            f"--backend {name} needs a package that is missing ({error}). Install it with:"
            f" python -m pip install {module.partition('.')[0]}"
        ) from None


def asks_for_workers() -> bool:
    """Say whether joblib is configured for anything but playing in this process."""
    backend, jobs = _configured()
    if backend is None or isinstance(backend, ThreadingBackend):
        return jobs != 1 and (backend, jobs) != (None, None)
    return not isinstance(backend, SequentialBackend)


def open_pool(jobs: int | None, timeout: float, scheduler: str | None = None) -> Pool:
    """Return a pool of workers. With no configuration, they are all cores of this machine."""
    check_backend(scheduler)
    if scheduler:
        return ClusterPool(scheduler, timeout)
    backend, configured_jobs = _configured()
    if name := _NAMED.get():
        backend = _made(name)
    client = getattr(backend, "client", None)
    if "distributed" in sys.modules and isinstance(client, sys.modules["distributed"].Client):
        return ClusterPool(client, timeout, **getattr(backend, "submit_kwargs", {}))
    if jobs is None and configured_jobs is not None:
        jobs = configured_jobs
        if isinstance(jobs, int) and jobs >= 0:
            with at("joblib's configuration"):
                checked_jobs(jobs)
    return WorkerPool(backend or ThreadingBackend(nesting_level=0), jobs or -1, timeout)


def _configured() -> tuple[Any, int | None]:
    """Return the back end and the number of jobs that the caller has set, each or else None."""
    backend, jobs = get_active_backend()
    if type(backend) is LokyBackend and get_active_backend(prefer="threads")[0] is not backend:
        return None, jobs  # joblib's default gives way to a preference, and a chosen one does not
    # In a task of the caller's own parallel loop, joblib has set these, and the cores are taken.
    if (backend.nesting_level and getattr(backend, "uses_threads", False)) or dask_worker():
        return None, None if jobs == -1 else jobs
    return backend, jobs


def _made(name: str) -> Any:
    try:
        with parallel_config(name) as config:
            return config["backend"]
    except Exception as error:
        if name == "dask" and isinstance(error, ValueError):
            raise InputError(
                "--backend dask needs a cluster. Give its address to secbench run with --scheduler,"
                " or to any command in DASK_SCHEDULER_ADDRESS."
            ) from None
        raise InputError(f'the back end "{name}" cannot be used: {cause_of(error)}') from None
