"""Does a result hold only for the cell's one shuffle of the labels, as when they break ties?"""

from collections.abc import Iterator, Mapping, Sequence
from math import inf
from numbers import Real
from time import process_time
from typing import Any

import numpy as np

from secbench.engine.dealing import Dealer, Watched
from secbench.engine.labels import Labelling, labelling_of
from secbench.engine.tally import Tally
from secbench.engine.trials import Match, Trials
from secbench.execution.slips.repeating import History, put_back
from secbench.model.claims import advice_needed

_SHUFFLES = 8
_FEWEST_SHUFFLES = 4  # where advice ties, however slow the trials are
_TRIALS, _TRIALS_WITH_COINS = 8, 32  # for each shuffle
_SECONDS = 0.02
_CHI_SQUARE = 40  # equal means exceed this with a chance of about 1e-6
_REMARK = (
    "the result depends on how the labels are shuffled, so it and its intervals hold for this"
    " seed's shuffle alone, and not for the mean over shuffles; break ties with game.rng, not by"
    " label"
)


def depends_on_the_shuffle(
    match: Match,
    history: History,
    tally: Tally,
    stop: int,
    is_unknown: bool,
    progress: Watched | None,
) -> str:
    """Play the first trials under other shuffles. Return a remark if that matters, or else "".

    Coins may go to other elements under another shuffle, so then only the means are compared.
    """
    has_ties = _has_ties(match, history)
    is_quick = tally.seconds / tally.trials < _SECONDS / 4
    if not tally.accepted.any() or not (has_ties or (is_unknown and is_quick)):
        return ""
    count = max(1, min(stop, int(_SECONDS * tally.trials / max(tally.seconds, 1e-9))))

    def played(trials: int) -> Iterator[tuple[Tally, bool]]:
        """Yield each shuffle's tally, and whether the algorithm tossed coins."""
        deadline = process_time() + _SECONDS * (10 if has_ties else 1)
        for shuffle in range(_SHUFFLES if has_ties else _FEWEST_SHUFFLES):
            if process_time() > deadline and (shuffle >= _FEWEST_SHUFFLES or not has_ties):
                return
            put_back(history.before)  # a cache may hold labels
            labels_of = Labelling if shuffle else labelling_of
            block = Trials(match, labelling=labels_of(match.instance, match.stream + shuffle))
            if block.play(0, min(trials, count), inf, progress or [0]) is None:
                yield block.total(0), block.referee.has_tossed

    with history.undone():
        first = None
        for other, has_tossed in played(_TRIALS):
            if has_tossed:
                break
            first = first or other
            if (other.accepted != first.accepted).any():
                return _REMARK
        else:
            return ""
        tallies = [other for other, _ in played(_TRIALS_WITH_COINS)] if has_ties else []
    return _REMARK if len(tallies) > 1 and _means_differ(tallies) else ""


def _has_ties(match: Match, history: History) -> bool:
    """Say whether the first trial's advice gives two elements the same number or text."""
    if not (names := advice_needed(match.algorithm)):
        return False
    if match.dealing.fixed:
        advice: Mapping[str, Sequence[Any]] = match.dealing.fixed.advice
    else:
        with history.undone():
            advice = Dealer(match.dealing, match.instance, match.stream, names).deal(0).advice
    listed = (advice[name] for name in names if isinstance(advice[name], Sequence | np.ndarray))
    plain = ([x for x in values if isinstance(x, Real | str)] for values in listed)
    return any(len(set(values)) < len(values) for values in plain)


def _means_differ(tallies: list[Tally]) -> bool:
    """Compare the shuffles' mean shares of the optimum's weight with the scatter of all trials."""
    shares = np.array([tally.batch_weights[: tally.trials] for tally in tallies])
    between = shares.shape[1] * len(shares) * shares.mean(axis=1).var()
    return bool(between > _CHI_SQUARE * shares.var() > 1e-12)
