"""Testing a third party's weight law, since a fault in it would be blamed on an algorithm."""

from math import log, sqrt

import numpy as np

from secbench.engine.streams import seeded_rng
from secbench.errors import InputError
from secbench.failure import Failed, Failure
from secbench.model.plugins import WeightLaw, definition_place, source_file

_DRAWS = 20_000
_FALSE_ALARM = 1e-9
_MOST_GAP = sqrt(log(2 / _FALSE_ALARM) / (2 * _DRAWS))  # by Dvoretzky, Kiefer and Wolfowitz
_LEVELS = np.linspace(0.02, 0.98, 49)


def screen_law(law: WeightLaw, n: int) -> None:
    """Raise Failed if a law's draws do not follow from rng, or from its declared distribution."""
    try:
        first, again = (list(law.function(seeded_rng("law"), n)) for _ in range(2))
        if repr(first) != repr(again):
            raise InputError("one seed gave two different draws. Take all randomness from rng")
        if law.distribution is not None:
            _compare(law)
    except (Exception, SystemExit) as error:
        failure = Failure.of(error, source_file(law))
        cause = str(error) if isinstance(error, InputError) else failure.cause
        place = failure.place or definition_place(law)
        raise Failed(
            Failure("error", f'the weight law "{law.name}" failed: {cause}', place)
        ) from None


def _compare(law: WeightLaw) -> None:
    draws = np.sort(np.array(list(law.function(seeded_rng("law"), _DRAWS)), dtype=np.float64))
    if draws.shape != (_DRAWS,):
        return  # the setting says what is wrong with that
    for point in np.quantile(draws, _LEVELS, method="lower").tolist():
        seen, declared = float((draws <= point).mean()), float(law.distribution.cdf(point))
        if abs(seen - declared) > _MOST_GAP:
            raise InputError(
                f"{seen:.1%} of its draws are at most {point:.4g}, but its distribution says"
                f" {declared:.1%}. Make the two agree, or leave out distribution"
            )
