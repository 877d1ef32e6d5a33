"""What plugin code answered about one instance, kept so that a rerun need not build it again."""

import json
import zlib
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields, is_dataclass, replace
from typing import Any, TypeVar

import numpy as np

from secbench.failure import Failed, Failure
from secbench.model.guarantee import Guarantee
from secbench.model.instance import (
    Instance,
    blank_constraint,
    solution_of,
    weights_of,
    with_solution,
)
from secbench.model.setting import SettingFacts
from secbench.planning.cells import Cell
from secbench.planning.parts import Part

Answer = TypeVar("Answer")

_CLASSES = {f"<{cls.__name__}>": cls for cls in (Guarantee, Failure, Part, SettingFacts)}


class NotRecorded(Exception):
    """A stored record lacks an answer, so its instance must be built after all."""


class Record:
    """The answers, each under a question that holds the keys of all parts that it depends on.

    A stored record keeps just what a report needs: its instance has a blank matroid, and its other
    parts have no values.
    """

    def __init__(self, stored_answers: dict[str, Any] | None = None) -> None:
        self.is_stored = stored_answers is not None
        self._answers = stored_answers or {}

    def answer(self, question: str, ask: Callable[[], Answer]) -> Answer:
        """Return what `ask` returns, or raise the Failed that it raises. It is called only once."""
        if question not in self._answers:
            if self.is_stored:
                raise NotRecorded(question)
            try:
                self._answers[question] = ask()
            except Failed as failed:
                self._answers[question] = failed.failure
        answer: Answer = self._answers[question]
        if isinstance(answer, Failure):
            raise Failed(answer)
        return answer

    def packed(self, inputs: dict[str, str]) -> bytes:
        """Return compressed JSON. Failures are left out, since they are always tried again."""
        kept = {}
        for question, answer in self._answers.items():
            if not isinstance(answer, Failure) or answer.kind == "skipped":
                with suppress(NotRecorded):
                    kept[question] = _encoded(answer)
        return zlib.compress(json.dumps([inputs, kept], default=float).encode(), 1)


@dataclass(frozen=True)
class Records:
    """A store's records, and its knowledge of which inputs are unchanged and which cells done."""

    read: Callable[[str], bytes | None]
    are_current: Callable[[dict[str, str]], bool]
    is_finished: Callable[[Cell], bool]
    inputs: dict[str, str] = field(default_factory=dict)  # what plugins read for those found

    def find(self, name: str) -> Record | None:
        """Return a stored record, unless something that its plugins read has changed since."""
        if (packed := self.read(name)) is None:
            return None
        inputs, answers = json.loads(zlib.decompress(packed), object_pairs_hook=_decoded)
        if not self.are_current(inputs):
            return None
        self.inputs.update(inputs)
        return Record(answers)


def _encoded(value: Any) -> Any:
    """Return JSON values. What JSON lacks becomes a table with the one key "<its type>"."""
    if isinstance(value, Instance):
        names = [str(name) for name in value.names]
        return {"<Instance>": [weights_of(value).tolist(), solution_of(value), names, value.note]}
    if isinstance(value, Part):
        instance = value.value if isinstance(value.value, Instance) else None
        value = replace(value, value=instance, packed=None)
    elif isinstance(value, SettingFacts):
        value = replace(
            value, parameters={"order": value.parameters["order"]}, plugin=None, laws={}
        )
    if callable(value) and not isinstance(value, Guarantee):  # such as a claim's own metric
        raise NotRecorded(value)
    if is_dataclass(value):
        tag, cls = next((tag, cls) for tag, cls in _CLASSES.items() if isinstance(value, cls))
        return {tag: {f.name: _encoded(getattr(value, f.name)) for f in fields(cls)}}
    if isinstance(value, Mapping):
        return {"<dict>": [[_encoded(key), _encoded(item)] for key, item in value.items()]}
    if isinstance(value, tuple):
        return {"<tuple>": [_encoded(item) for item in value]}
    return [_encoded(item) for item in value] if isinstance(value, list) else value


def _decoded(pairs: list[tuple[str, Any]]) -> Any:
    match pairs:
        case [("<Instance>", [weights, solution, names, note])]:
            instance = Instance(
                blank_constraint(len(names), solution), np.array(weights), names=names, note=note
            )
            return with_solution(instance, solution)
        case [("<dict>", items)]:
            return dict(items)
        case [("<tuple>", items)]:
            return tuple(items)
        case [(tag, members)] if tag in _CLASSES:
            return _CLASSES[tag](**members)
    return dict(pairs)
