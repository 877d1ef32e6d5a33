"""Asking where a file can be read in several ways. Keys are offered only once they are tried."""

import json
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import secbench
from secbench_instances.files.keys import Keys

_ELEMENTS_SHOWN = 3


@dataclass(frozen=True)
class Answer:
    """Keys that settle a question, and what they say of the file.

    If an answer that is not `likely` fails, that is no news, and the user is not told.
    """

    keys: dict[str, Any]
    meaning: str
    likely: bool = True


class Question(secbench.InputError):
    """A doubt about a file, with its answers, the likeliest first."""

    def __init__(self, doubt: str, answers: Iterable[Answer] = ()) -> None:
        super().__init__(doubt)
        self.answers = list(answers)


def read_or_ask(
    read: Callable[[Keys], secbench.Instance], keys: Keys, most_tries: int
) -> secbench.Instance:
    """Return what `read` gives. If it has a question, refuse, and list the readings that work."""
    try:
        return read(keys)
    except Question as raised:
        question = raised.with_traceback(None)  # which lets go of the file's rows
    trial = _Trial(read, keys, most_tries)
    readings = list(trial.readings(question, Answer({}, "")))
    lines = [f"{question} Add the keys of the right reading:" if readings else str(question)]
    lines += [*readings, *trial.failures[:1]]
    if not trial.is_complete:
        lines.append("Less likely readings were not tried.")
    raise secbench.InputError("\n".join(lines))


class _Trial:
    """Reads a file with each answer to a question, and to the questions that follow from it."""

    def __init__(self, read: Callable[[Keys], secbench.Instance], keys: Keys, tries: int) -> None:
        self._read, self._keys, self._tries_left = read, keys, tries
        self.failures: list[str] = []
        self.is_complete = True

    def readings(self, question: Question, so_far: Answer) -> Iterator[str]:
        for number, own in enumerate(question.answers):
            # Past the limit, the first question still gets two answers, and a later one gets one.
            if self._tries_left <= 0 and number >= (1 if so_far.keys else 2):
                self.is_complete = False
                return
            meaning = f"{so_far.meaning}; {own.meaning}".removeprefix("; ")
            answer = Answer(so_far.keys | own.keys, meaning, so_far.likely and own.likely)
            if answer.keys != so_far.keys:
                yield from self._tried(answer)

    def _tried(self, answer: Answer) -> Iterator[str]:
        self._tries_left -= 1
        try:
            instance = self._read(replace(self._keys, **answer.keys))
        except Question as further:
            found = list(self.readings(further.with_traceback(None), answer))
            if not found:
                self._failed(answer, further)
            yield from found
        except secbench.InputError as error:
            self._failed(answer, error)
        else:
            yield f"  {_as_toml(answer.keys)}\n      if {answer.meaning}. {_glimpse(instance)}"

    def _failed(self, answer: Answer, error: Exception) -> None:
        if answer.likely:
            self.failures.append(f"If {answer.meaning}, the file has another fault: {error}")


def _as_toml(keys: dict[str, Any]) -> str:
    return ", ".join(f"{key} = {json.dumps(keys[key], ensure_ascii=False)}" for key in keys)


def _glimpse(instance: secbench.Instance) -> str:
    weights = instance.weights
    first = [
        name[:60] if weights is None else f"{name[:60]} (weight {weights[e]:.10g})"
        for e, name in enumerate(instance.names[:_ELEMENTS_SHOWN])
    ]
    more = ", …" if instance.n > len(first) else ""
    return f"Elements ({instance.n:,}): {', '.join(first)}{more}"
