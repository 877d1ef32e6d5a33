"""Rough scores that say where more trials are worth spending. No verdict rests on them."""

from math import inf, log, sqrt

from secbench.analysis.measures import weight_total
from secbench.workbench.cases import Case


def shortfall(case: Case) -> float:
    """Return by how many standard errors a case is on the wrong side of its guarantee."""
    claim, tally, optimum = case.cell.facts.guarantee, case.tally, case.instance.optimum
    if claim is None or not optimum.size or not tally.trials:
        return -inf

    def errors_off(total: float, squares: float) -> float:
        mean = total / tally.trials
        variance = max(squares / tally.trials - mean**2, 0.0) + 1 / tally.trials
        gap = abs(claim.value - mean) if claim.exact else claim.value - mean
        return gap / sqrt(variance / tally.trials)

    if claim.kind == "weight":
        return errors_off(weight_total(case.instance, tally), tally.weight_squares)
    counts = tally.accepted[optimum]
    extreme = max(errors_off(count, count) for count in (int(counts.min()), int(counts.max())))
    by_chance = 0.8 * sqrt(2 * log(optimum.size))  # about the largest of so many normal errors
    return max(extreme - by_chance, errors_off(float(counts.mean()), tally.optimum_squares))
