"""What runs on a Dask worker: a check of its secbench, and then a job."""

from collections.abc import Callable
from importlib import metadata

from secbench.compiled import active_engine
from secbench.loading.dependencies import engine_digest


def installation() -> tuple[str, str, str]:
    """Return what all machines of a run must share, for their counts and timings to go together."""
    return metadata.version("secbench"), engine_digest(), active_engine()


def remote_function() -> Callable[..., bytes | str]:
    """Return a function that answers a pickled job, or says in words why its worker cannot.

    It is nested and uses no globals, so that it travels by value, also to where secbench is not.
    A job of None ends the run's processes.
    """

    def secbench_job(
        wanted: tuple[str, str, str], run: str, job: bytes | None, payloads: dict[str, bytes]
    ) -> bytes | str:
        import pickle
        import socket
        import time
        from importlib import import_module, metadata

        worker = f"the worker on {socket.gethostname()}"
        install = "Install this secbench on every worker"
        try:
            version = metadata.version("secbench")
            digest = import_module("secbench.loading.dependencies").engine_digest()
            engine = import_module("secbench.compiled").active_engine()
            supervisor = import_module("secbench.execution.worker.supervisor").supervisor_of(run)
        except Exception as error:
            return f"{worker} cannot import secbench ({error}). {install}"
        if (version, digest) != wanted[:2]:
            found = f"{version}, engine {digest[:8]}"
            return f"{worker} has another version of secbench ({found}). {install}"
        if engine != wanted[2]:
            return (
                f"{worker} runs the {engine} engine and this machine the {wanted[2]} one, so the"
                " report would misstate its timings. Install secbench with a C compiler on both,"
                " or set SECBENCH_ENGINE=uncompiled on both"
            )
        if job is None:
            supervisor.close()
            return b""
        tasks, timeout = pickle.loads(job)
        if not tasks:
            time.sleep(timeout)
        return pickle.dumps(supervisor.run_all(tasks, payloads, timeout))

    return secbench_job
