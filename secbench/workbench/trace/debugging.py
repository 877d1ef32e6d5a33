"""Playing a trial so that Ctrl-C and the debugger can reach into the algorithm."""

import pdb
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from types import TracebackType
from typing import Any

import secbench
from secbench.engine.trials import Match, Replay, replay
from secbench.model.plugins import source_file

_MOST_WITH_RECORDS = 2000  # elements; past this, only records that a metric needs are kept


class Interrupted(Exception):
    """Ctrl-C inside the algorithm, which shows where one that hangs has got to."""


def interruptible_replay(match: Match, trial: int) -> Replay:
    def call(function: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
        try:
            return function(*arguments, **keywords)
        except KeyboardInterrupt as stop:
            raise Interrupted("stopped by Ctrl-C").with_traceback(stop.__traceback__) from None

    return _replay_through(call, match, trial, match.instance.n <= _MOST_WITH_RECORDS)


def debug(match: Match, trial: int, error: BaseException | None) -> None:
    """Open the debugger where the trial failed or, if it did not, at its first line."""
    if error is None:
        _replay_through(pdb.runcall, match, trial)
    else:
        pdb.post_mortem(_without_engine(error.__traceback__, source_file(match.algorithm)))


def _replay_through(
    call: Callable[..., Any], match: Match, trial: int, all_records: bool = False
) -> Replay:
    wrapped = replace(match.algorithm, function=_Wrapped(match.algorithm.function, call))
    return replay(replace(match, algorithm=wrapped), trial, all_records)


class _Wrapped:
    """A wrapper that keeps the function's `__code__`, by which errors find their place."""

    def __init__(self, function: Callable[..., Any], call: Callable[..., Any]) -> None:
        self.__code__ = getattr(function, "__code__", None)
        self._function, self._call = function, call

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self._call(self._function, *arguments, **keywords)


def _without_engine(top: TracebackType | None, home: str | None) -> TracebackType | None:
    """Cut a traceback off where the algorithm called into secbench, so that pdb starts there."""
    frames = []
    step = top
    while step:
        frames.append(step)
        step = step.tb_next
    files = [frame.tb_frame.f_code.co_filename for frame in frames]
    engine = ("secbench/", str(Path(secbench.__file__).parent / "_")[:-1])
    if home in files:
        for i in range(files.index(home), len(frames) - 1):
            if all(file.startswith(engine) for file in files[i + 1 :]):
                frames[i].tb_next = None
                break
    return top
