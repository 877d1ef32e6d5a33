"""Asking where a file can be read in several ways, and offering the keys of each reading."""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import secbench
from secbench_instances.files.keys import Keys

_ELEMENTS_SHOWN = 3
_MOST_TRIES = 16
_MOST_BYTES_TRIED = 6_000_000


@dataclass(frozen=True)
class Answer:
    """Keys that settle a question, and what they say of the file.

    If an answer that is not `likely` fails, that is no news, and the user is not told.
    """

    keys: dict[str, Any]
    meaning: str
    likely: bool = True

    def then(self, other: "Answer") -> "Answer":
        meaning = f"{self.meaning}; {other.meaning}".removeprefix("; ")
        return Answer(self.keys | other.keys, meaning, self.likely and other.likely)

    def __str__(self) -> str:
        return ", ".join(f"{k} = {json.dumps(v, ensure_ascii=False)}" for k, v in self.keys.items())


BLANK_WEIGHTS = (
    Answer({"blank_weights": "zero"}, "a blank weight counts as 0", likely=False),
    Answer({"blank_weights": "skip"}, "a record with a blank weight is no element", likely=False),
)


class Question(secbench.InputError):
    """What stops a file from being read, with its answers, the likeliest first."""

    def __init__(self, doubt: str, answers: Iterable[Answer] = ()) -> None:
        super().__init__(doubt)
        self.answers = list(answers)


@dataclass(frozen=True)
class Doubt:
    """A question that stops nothing, since many such files are read rightly as they are `taken`.

    It goes into the note. If the file gives a sign of the `other` reading, it is a warning too.
    A doubt that no key can settle has neither answer.
    """

    cause: str
    taken: Answer | None = None
    other: Answer | None = None
    warns: bool = True

    def __str__(self) -> str:
        if not (self.taken and self.other):
            return self.cause
        if not self.warns:
            return f"If {self.other.meaning}, give {self.other}."
        return (
            f"{self.cause} It was assumed that {self.taken.meaning}. Confirm that with"
            f" {self.taken}, or give {self.other} if {self.other.meaning}."
        )


class Reading(NamedTuple):
    instance: secbench.Instance
    doubts: Sequence[Doubt] = ()


def read_or_ask(read: Callable[[Keys], Reading], keys: Keys, size: int) -> Reading:
    """Return what `read` gives. If it has a question, refuse, and list the readings that work."""
    try:
        return read(keys)
    except Question as raised:
        question = raised.with_traceback(None)  # which lets go of the file's rows
    trial = _Trial(read, keys, max(2, _MOST_BYTES_TRIED // max(size, 1)))
    readings = list(trial.readings(question, Answer({}, "")))
    lines = [f"{question} Add the keys of the right reading:" if readings else str(question)]
    lines += [*readings, *trial.failures[:1]]
    if not trial.is_complete:
        lines.append("Less likely readings were not tried.")
    raise secbench.InputError("\n".join(lines))


class _Trial:
    """Reads a file with each answer to a question, and to the questions that follow from it."""

    def __init__(self, read: Callable[[Keys], Reading], keys: Keys, affordable: int) -> None:
        self._read, self._keys, self._affordable = read, keys, affordable
        self._tries = 0
        self._found: list[int] = []
        self.failures: list[str] = []
        self.is_complete = True

    def readings(self, question: Question, so_far: Answer) -> Iterator[str]:
        open_answers = (own for own in question.answers if so_far.keys.keys().isdisjoint(own.keys))
        for number, answer in enumerate(map(so_far.then, open_answers)):
            # Past the limit, the first question still gets two answers, and a later one gets one.
            if self._tries >= _MOST_TRIES and number >= (1 if so_far.keys else 2):
                self.is_complete = False
                return
            self._tries += 1
            yield from self._tried(answer)

    def _tried(self, answer: Answer) -> Iterator[str]:
        if not self._affordable:
            yield f"  {answer}\n      if {answer.meaning}. Not tried, as the file is large."
            return
        self._affordable -= 1
        try:
            instance, doubts = self._read(replace(self._keys, **answer.keys))
        except Question as further:
            worked = len(self._found)
            yield from self.readings(further.with_traceback(None), answer)
            if len(self._found) == worked and self._affordable:
                self._failed(answer, further)
        except secbench.InputError as error:
            self._failed(answer, error)
        else:
            yield from self._offered(answer, instance, doubts)

    def _offered(
        self, answer: Answer, instance: secbench.Instance, doubts: Sequence[Doubt]
    ) -> Iterator[str]:
        """Yield a reading that works. A user who is asked anyway is asked its doubts too."""
        if not doubts:
            self._found.append(_content(instance))
            if self._found.count(self._found[-1]) == 1:
                yield f"  {answer}\n      if {answer.meaning}. {_glimpse(instance)}"
        elif not (doubts[0].taken and doubts[0].other):
            meaning = f"{answer.meaning}. {doubts[0].cause.removesuffix('.')}"
            yield from self._offered(replace(answer, meaning=meaning), instance, doubts[1:])
        elif doubts[0].warns:
            yield from self._tried(answer.then(doubts[0].other))
            yield from self._offered(answer.then(doubts[0].taken), instance, doubts[1:])
        else:
            yield from self._offered(answer, instance, doubts[1:])
            yield from self._tried(answer.then(doubts[0].other))

    def _failed(self, answer: Answer, error: Exception) -> None:
        if answer.likely:
            self.failures.append(f"If {answer.meaning}, the file has another fault: {error}")


def _content(instance: secbench.Instance) -> int:
    weights, structure = instance.weights, ""
    with suppress(NotImplementedError):
        structure = repr([*map(instance.matroid.structure, range(instance.n))])
    return hash((tuple(instance.names), None if weights is None else weights.tobytes(), structure))


def _glimpse(instance: secbench.Instance) -> str:
    weights = instance.weights
    first = [
        name[:60] if weights is None else f"{name[:60]} (weight {weights[e]:.10g})"
        for e, name in enumerate(instance.names[:_ELEMENTS_SHOWN])
    ]
    more = ", …" if instance.n > len(first) else ""
    return f"Elements ({instance.n:,}): {', '.join(first)}{more}"
