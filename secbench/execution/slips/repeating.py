"""Does a trial depend on its seed alone? Only outcomes are compared, so a log or a cache passes."""

import random
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from time import process_time
from typing import Any, TypeAlias

import numpy as np

from secbench.engine.tally import Tally
from secbench.execution.slips.memory import MOST_ITEMS, Memory, Variable
from secbench.failure import Failure
from secbench.model.plugins import definition_place

_MOST_PROBES = 32
_CONFIRMATIONS = 8  # so that coins from elsewhere are not taken for state
_FIRST_SECONDS, _SECONDS_A_CELL, _SHARE = 0.1, 0.01, 0.02  # what may be spent on probes
_FEWEST_REPEATED, _MOST_REPEATED = 32, 256  # trials; between these, one in two hundred
_REPEATED_SECONDS = 0.04
_MOST_HISTORIES = 16

Contents: TypeAlias = list[tuple[Variable, Any]]
Player: TypeAlias = Callable[[int, int], Tally | Failure]  # plays the trials start..stop−1


@dataclass
class History:
    """What the trials of some functions have changed in this process, and what it held before.

    A rule may have learnt all that it can in an earlier cell, and change nothing in this one.
    """

    functions: list[object]  # held, so that their ids stay their own
    before: Contents = field(default_factory=list)
    after: Contents = field(default_factory=list)
    seconds_left: float = _FIRST_SECONDS
    seconds_a_probe: float = 0.0
    was_probed: bool = False

    def forget_if_edited(self) -> None:
        """What the user has changed since is the new starting point."""
        is_large = sum(len(content) + 10 for _, content in self.after) > MOST_ITEMS
        if is_large or not all(variable.holds(content) for variable, content in self.after):
            self.before, self.after = [], []

    def add(self, memory: Memory) -> Contents:
        """Note what a block has changed, and return that as it was before the block."""
        changed = [(one, content) for one, content in memory.variables if not one.holds(content)]
        known = {variable.identity for variable, _ in self.before}
        self.before += [pair for pair in changed if pair[0].identity not in known]
        self.after = [(variable, variable.read()) for variable, _ in self.before]
        return changed

    @contextmanager
    def undone(self) -> Iterator[None]:
        """Play as if no trial had been played before, and leave no trace."""
        try:
            put_back(self.before)
            yield
        finally:
            put_back(self.after)


_histories: dict[tuple[int, ...], History] = {}


def history_of(functions: list[object]) -> History:
    key = tuple(dict.fromkeys(map(id, functions)))
    history = _histories[key] = _histories.pop(key, History(functions))
    if len(_histories) > _MOST_HISTORIES:
        del _histories[next(iter(_histories))]
    history.forget_if_edited()
    return history


def kept_state(history: History, play: Player, block: range, tally: Tally) -> Failure | None:
    """Play some of a block's trials with and without what earlier ones left, as time allows."""
    history.seconds_left += _SHARE * tally.seconds + _SECONDS_A_CELL * (block.start == 0)
    if history.seconds_a_probe == 0:  # a cache that is slow to fill ends its block at once
        history.seconds_a_probe = tally.seconds / tally.trials
    began, afresh = process_time(), {}
    with history.undone():
        for trial in block[:_MOST_PROBES]:
            if (now := process_time()) - began + history.seconds_a_probe > history.seconds_left / 2:
                break
            put_back(history.before)
            afresh[trial] = play(trial, trial + 1)
            history.seconds_a_probe = process_time() - now
        put_back(history.after)
        history.was_probed = bool(afresh)
        unlike = _first_unlike(afresh, play)
        history.seconds_left -= process_time() - began
        if unlike is None or not _is_steady(history, play, unlike):
            return None
    # Otherwise a worker of the next run would start from what these trials have learnt.
    put_back(history.before)
    variables = [variable for variable, _ in history.before]
    history.before, history.after, history.seconds_left = [], [], _FIRST_SECONDS
    names = " or ".join(list(dict.fromkeys(f'"{variable.name}"' for variable in variables))[:3])
    return Failure(
        "state",
        "the outcome of a trial depends on which trials ran before, since"
        f' "{variables[0].owner.name}" keeps state between trials in {names}',
        definition_place(variables[0].owner),
        mend="Make that anew inside the function, and cache only what is the same in every trial.",
    )


def repeats(
    history: History, changed: Contents, play: Player, first: Tally | Failure | None, stop: int
) -> bool:
    """Say whether the first trials end the same way twice. `first` is trial 0 as it was played."""

    def again(start: int, stop: int) -> Tally | Failure:
        put_back(history.after + changed)
        return play(start, stop)

    last = min(stop, max(_FEWEST_REPEATED, min(stop // 200, _MOST_REPEATED)))
    start, deadline = 0, process_time() + _REPEATED_SECONDS
    with history.undone():
        while start < last and (start == 0 or process_time() < deadline):
            end = min(4 * start or 1, last)
            if differ((start == 0 and first) or again(start, end), again(start, end)):
                return False
            start = end
    return True


def unseeded(sources: Iterable[str]) -> str:
    """Return the remark for trials that ended differently when they were played again."""
    return (
        "the same seed gives other results each time, because of"
        f" {' or '.join(list(dict.fromkeys(sources))[:3])}; take all randomness from game.rng, or"
        " from a setting's rng, and keep nothing between trials"
    )


def global_generators() -> dict[str, object]:
    """Return the states of the generators that no seed of ours controls, by their names."""
    return {
        "the global random": random.getstate(),
        "the global numpy.random": _flat(np.random.get_state(legacy=False)),
    }


def differ(first: Tally | Failure, second: Tally | Failure) -> bool:
    """A failure shows nothing, since it may come from putting back only a part of the state."""
    if isinstance(first, Failure) or isinstance(second, Failure):
        return False
    sums = [
        {k: v for k, v in tally.sums.items() if "queries" not in k} for tally in (first, second)
    ]
    return (
        first.metrics != second.metrics
        or sums[0].keys() != sums[1].keys()
        or not all(np.array_equal(values, sums[1][name]) for name, values in sums[0].items())
    )


def put_back(contents: Contents) -> None:
    for variable, content in contents:
        variable.write(content)


def _first_unlike(afresh: dict[int, Tally | Failure], play: Player) -> int | None:
    """Return a trial that now ends otherwise. Mostly none does, which one block shows."""
    tallies = [outcome for outcome in afresh.values() if isinstance(outcome, Tally)]
    if tallies and len(tallies) == len(afresh):
        together = play(min(afresh), max(afresh) + 1)
        if isinstance(together, Tally) and not differ(sum(tallies[1:], tallies[0]), together):
            return None
    return next((t for t, first in afresh.items() if differ(first, play(t, t + 1))), None)


def _is_steady(history: History, play: Player, trial: int) -> bool:
    """Say whether each of the two states gives an outcome of its own, every time."""
    firsts = []
    for contents in (history.before, history.after):
        outcomes = []
        for _ in range(_CONFIRMATIONS):
            put_back(contents)
            outcomes.append(play(trial, trial + 1))
        if any(differ(outcomes[0], outcome) for outcome in outcomes[1:]):
            return False
        firsts.append(outcomes[0])
    return differ(*firsts)


def _flat(state: Any) -> Any:
    if isinstance(state, dict):
        return [_flat(part) for part in state.values()]
    return state.tobytes() if isinstance(state, np.ndarray) else state
