"""Running third parties' generators, weight laws, settings and guarantees in a worker."""

import pickle
import warnings
from collections.abc import Callable
from typing import Any

from secbench.errors import InputError, describe
from secbench.execution.worker.process import Task
from secbench.execution.worker.supervisor import Supervisor
from secbench.failure import Failed, Failure
from secbench.loading import inputs
from secbench.loading.content import Content
from secbench.loading.dependencies import DependencyFinder
from secbench.loading.packing import Packed, pack
from secbench.loading.pickling import pickled, received_classes
from secbench.planning.guard import Guard, Result

_LEAST_SECONDS = 10.0  # a timeout is chosen for a trial, and building an instance takes longer
_MOST_KEPT = 64


class WorkerGuard(Guard):
    """A hang or a crash then costs only the cells that needed the call."""

    def __init__(self, timeout: float) -> None:
        super().__init__()
        self._timeout = max(timeout, _LEAST_SECONDS)
        self._supervisor, self._finder = Supervisor(), DependencyFinder()
        self._packed: dict[int, tuple[object, Packed]] = {}

    def call(self, function: Callable[..., Result], *arguments: Any) -> Result:
        parts = [self._pack(argument) for argument in arguments]
        watched = frozenset().union(*(part.watched for part in parts))
        task = Task(_called, tuple(part.digest for part in parts), (function, watched))
        reply = self._supervisor.run(task, {p.digest: p.payload for p in parts}, self._timeout)
        if isinstance(reply, Failure):
            raise Failed(reply)
        outcome, read, warned = reply
        self.inputs |= read
        if outcome is None:  # the caller's class needs the change too, and the call has ended once
            return super().call(function, *arguments)
        for message in warned:
            warnings.warn(message, RuntimeWarning, stacklevel=2)
        if isinstance(outcome, InputError):
            raise outcome
        return super().call(pickle.loads, outcome)  # type: ignore[no-any-return]

    def close(self) -> None:
        self._supervisor.close()

    def _pack(self, obj: object) -> Packed:
        """An instance serves many calls in a row, and is packed once for them."""
        if (kept := self._packed.pop(id(obj), None)) is None:
            kept = obj, super().call(pack, obj, self._finder)
        self._packed[id(obj)] = kept
        if len(self._packed) > _MOST_KEPT:
            del self._packed[next(iter(self._packed))]
        return kept[1]


def _called(*given: Any) -> tuple[bytes | InputError | None, dict[str, str], list[str]]:
    """The outcome is None if the call changed a class of the driver's that its result uses."""
    *arguments, function, watched = given
    outcome: bytes | InputError | None
    before, used = received_classes(), set[type]()
    with warnings.catch_warnings(record=True) as warned:
        try:
            result = function(*arguments)
        except InputError as error:
            outcome = InputError(str(error))
        else:
            try:
                outcome = pickled(result, used)
            except Exception as error:
                raise Failed(Failure("error", f"it cannot be pickled: {describe(error)}")) from None
            if any(Content(cls).digest != before[cls] for cls in used & before.keys()):
                outcome = None
    return outcome, inputs.read_by(watched), [str(warning.message) for warning in warned]
