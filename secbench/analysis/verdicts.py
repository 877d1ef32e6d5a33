"""Testing a cell's trials against its guarantee."""

from secbench.analysis.intervals import count_bounds, rules_out
from secbench.analysis.measures import weight_total
from secbench.engine.tally import Tally
from secbench.model.guarantee import Guarantee
from secbench.model.instance import Instance

FALSE_ALARM = 0.001  # the chance that a whole run refutes any true guarantee


def refutation(instance: Instance, tally: Tally, claim: Guarantee, risk: float) -> str:
    """Return the evidence against a guarantee, or "". A true one has any with chance ≤ `risk`."""
    if not instance.optimum.size:
        return ""
    tail = risk / (2 if claim.exact else 1)
    trials = tally.trials
    if claim.kind == "weight":
        total = weight_total(instance, tally)
        if _mean_refutes(claim, total, tally.weight_squares, trials, tail):
            return (
                f"the accepted share of the optimum's weight is {_against(total / trials, claim)}"
            )
        return ""

    # Half the risk goes to single elements, and half to their average, which is sharper when
    # many are a little off. With one element, the two are the same test.
    counts = tally.accepted[instance.optimum]
    size = counts.size
    tail /= 2 if size > 1 else 1
    for position in [counts.argmin(), *([counts.argmax()] if claim.exact else [])]:
        low, high = count_bounds(int(counts[position]), trials, tail / size)
        if high < claim.value or (claim.exact and low > claim.value):
            share = _against(counts[position] / trials, claim)
            return f"element {instance.optimum[position]} of the optimum is accepted at {share}"
    total = float(counts.sum()) / size
    if size > 1 and _mean_refutes(claim, total, tally.optimum_squares, trials, tail):
        return (
            f"the optimum's elements are accepted on average at {_against(total / trials, claim)}"
        )
    return ""


def _mean_refutes(claim: Guarantee, total: float, squares: float, trials: int, tail: float) -> bool:
    on_a_tested_side = claim.exact or total / trials < claim.value
    return on_a_tested_side and rules_out(claim.value, total, squares, trials, tail)


def _against(measured: float, claim: Guarantee) -> str:
    bound = "exactly" if claim.exact else "at least"
    return f"{measured:.4f}, against a claim of {bound} {claim.value:.4f}"
