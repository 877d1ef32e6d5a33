"""The trial loop."""

from collections.abc import Callable, Mapping, MutableSequence, Sequence
from dataclasses import dataclass
from functools import partial
from math import inf
from time import perf_counter
from typing import Any

from secbench.engine.game import Game
from secbench.engine.referee import Referee
from secbench.engine.scorer import Scorer
from secbench.engine.streams import coins_of, deal
from secbench.engine.tally import Tally
from secbench.errors import brief, place_in
from secbench.failure import Failure as Failure
from secbench.model.instance import Instance
from secbench.model.plugins import Algorithm

_ARRIVALS_A_DEAL = 2**15  # enough to hide numpy's overhead, and few enough to stay in the cache


@dataclass(frozen=True)
class Match:
    """An algorithm against an instance: everything that decides how each trial goes."""

    algorithm: Algorithm
    parameters: Mapping[str, Any]
    instance: Instance
    stream: int
    count_queries: bool = False

    @classmethod
    def from_parts(cls, parts: Sequence[Any], stream: int) -> "Match":
        """Return the match whose parts were packed one by one, for cells to share them."""
        (algorithm, parameters, count_queries), instance = parts
        return cls(algorithm, parameters, instance, stream, count_queries)


@dataclass(frozen=True)
class Replay:
    """One trial in full. `accepted` holds arrival numbers, and `seen` counts the arrivals met."""

    elements: list[int]
    times: list[float]
    accepted: list[int]
    seen: int
    failure: Failure | None
    error: BaseException | None


def play(
    match: Match,
    start: int,
    stop: int,
    seconds: float = inf,
    progress: MutableSequence[int] | memoryview | None = None,
) -> Tally | Failure:
    """Play the trials start..stop−1, or as many of them as start within `seconds`; at least one.

    The number of the trial in play is kept in `progress[0]`, for a watcher in another process.
    """
    n = match.instance.n
    referee = Referee(match.instance, match.algorithm.needs, match.count_queries)
    scorer = Scorer(match.instance)
    rule = _bound(match)
    progress = [0] if progress is None else progress
    step = max(1, _ARRIVALS_A_DEAL // max(n, 1))
    began = perf_counter()
    for first in range(start, stop, step):
        last = min(first + step, stop)
        elements, times = deal(match.stream, n, first, last)
        for trial in range(first, last):
            progress[0] = trial
            offset = (trial - first) * n
            try:
                referee.begin(elements, times, offset, coins_of(match.stream, trial))
                returned = rule(Game(referee))
                if referee.violation is not None:
                    return _failure(match, referee, referee.violation, trial)
                if returned is not None:
                    _refuse_returned_choice(returned, referee)
                if trial & (trial - 1) == 0:
                    _confirm(match, [elements[offset + e] for e in referee.accepted])
                scorer.score(referee, trial)
            except KeyboardInterrupt:
                raise
            except BaseException as error:  # sys.exit() too costs only its own cell
                return _failure(match, referee, error, trial)
            if perf_counter() - began > seconds:
                return scorer.total(perf_counter() - began)
    return scorer.total(perf_counter() - began)


def replay(match: Match, trial: int) -> Replay:
    """Play one trial exactly as `play` does, and return what happened."""
    referee = Referee(match.instance, match.algorithm.needs, match.count_queries)
    elements, times = deal(match.stream, match.instance.n, trial, trial + 1)
    error: BaseException | None = None
    try:
        referee.begin(elements, times, 0, coins_of(match.stream, trial))
        _refuse_returned_choice(_bound(match)(Game(referee)), referee)
        _confirm(match, [elements[e] for e in referee.accepted])
        Scorer(match.instance).score(referee, trial)
    except KeyboardInterrupt:
        raise
    except BaseException as raised:
        error = raised
    error = referee.violation or error
    failure = None if error is None else _failure(match, referee, error, trial)
    return Replay(list(elements), list(times), referee.accepted, referee.arrived, failure, error)


def source_file(algorithm: Algorithm) -> str | None:
    """Return the file in which an algorithm is written."""
    code = getattr(algorithm.function, "__code__", None)
    return None if code is None else str(code.co_filename)


def _bound(match: Match) -> Callable[[Game], object]:
    return partial(match.algorithm.function, **match.parameters)


def _refuse_returned_choice(returned: object, referee: Referee) -> None:
    """An algorithm that returns its choice, and accepts nothing, would silently score 0."""
    if isinstance(returned, list | tuple | set | frozenset):
        is_choice = bool(returned) and all(type(item) is int for item in returned)
    else:
        is_choice = type(returned) is int and returned > 0  # 0 may be a count, or an exit code
    if is_choice and not referee.accepted:
        raise ValueError(
            f"the algorithm returned {brief(returned)} but accepted nothing. What it returns does"
            " not count: call game.accept(e) while e is the current arrival"
        )


def _confirm(match: Match, accepted: list[int]) -> None:
    """Spot-check the incremental structure, on which the referee relies, against the oracle."""
    matroid = match.instance.matroid
    if not matroid.is_independent(accepted):
        raise ValueError(
            "the matroid's incremental structure allowed a set that its is_independent refuses."
            f" See: secbench check {matroid.family}"
        )


def _failure(match: Match, referee: Referee, error: BaseException, trial: int) -> Failure:
    home = source_file(match.algorithm)
    if referee.violation is None:
        return Failure.of(error, home, trial)
    place = place_in(referee.violation_stack, home)
    return Failure("violation", str(referee.violation), place, trial)
