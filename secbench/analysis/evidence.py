"""What comparisons across cells need to know of each cell, beyond its row of the summary.

It is a table indexed by cell, with these columns:

- `stages`: at how many points the cell could have stopped.
- `reach`: the most that one trial is taken to accept, in units of the optimum's mean weight. It is
  1 on fixed weights, and infinite where the weights have no variance.
- `even_seen`, `even_measured`, `odd_seen`, `odd_measured`: the optimum's worst element, as each
  half of the trials picks it (see `least.Pick`).
- `weight_fraction/k` and `min_probability/k`: upper bounds that hold for k cells at once. They are
  kept for a few k, up to the number of instances.
- `metric.<name>/even`, `/odd` and `/k`: a metric's mean in each half, and its upper bounds.
"""

from collections.abc import Sequence
from math import inf

import pandas as pd

from secbench.analysis import measures, varying
from secbench.analysis.cells import CellFacts
from secbench.analysis.metrics import half_means, metric_mean
from secbench.engine.tally import Tally

PICKS = ("even_seen", "even_measured", "odd_seen", "odd_measured")
LEAST_MEASURES = ("weight_fraction", "min_probability")


def group_sizes(instances: int) -> list[int]:
    """Return the numbers of cells for which joint upper bounds are kept: 4, 16, …, and all."""
    powers = (4**power for power in range(1, instances.bit_length()))
    return [size for size in powers if size < instances] + [instances] * (instances > 1)


def evidence_of(cells: Sequence[tuple[CellFacts, Tally, int]], instances: int) -> pd.DataFrame:
    """Return the table for cells with an optimum, each given as (facts, tally, stages)."""
    sizes = group_sizes(instances)
    rows, of_metrics = [], []
    for facts, tally, stages in cells:
        instance = facts.built
        assert instance is not None
        by_even, by_odd = measures.element_picks(instance, tally)
        # Dividing the risk among k cells is the same as dividing it among k times the stages.
        bounds = [
            estimate(instance, tally, stages * size).high
            for estimate in (measures.weight_fraction, measures.min_probability)
            for size in sizes
        ]
        rows.append([stages, _reach(tally), *by_even, *by_odd, *bounds])
        of_metrics.append(_of_metrics(facts, tally, stages, sizes))
    table = evidence_table([facts.id for facts, _, _ in cells], rows, sizes)
    return table.join(pd.DataFrame(of_metrics, index=table.index, dtype=float))


def _reach(tally: Tally) -> float:
    if not tally.weights_vary:
        return 1.0
    sums = None if varying.why_untestable(tally) else varying.ratio_sums(tally)
    return tally.trials / sums.b if sums else inf


def _of_metrics(facts: CellFacts, tally: Tally, stages: int, sizes: list[int]) -> dict[str, float]:
    row = {}
    for column, bounds in facts.metrics.items():
        row[f"{column}/even"], row[f"{column}/odd"] = half_means(tally, column)
        row |= {f"{column}/{k}": metric_mean(tally, column, bounds, stages * k).high for k in sizes}
    return row


def evidence_table(cells: list[str], rows: list[list[float]], sizes: list[int]) -> pd.DataFrame:
    bounds = [f"{measure}/{size}" for measure in LEAST_MEASURES for size in sizes]
    index = pd.Index(cells, name="cell", dtype="str")
    return pd.DataFrame(
        rows, index=index, columns=["stages", "reach", *PICKS, *bounds], dtype=float
    )


def joint_bound_column(evidence: pd.DataFrame, measure: str, cells: int) -> str:
    """Return the column with the tightest upper bounds that hold for so many cells at once."""
    kept = (name.rpartition("/") for name in evidence.columns)
    sizes = [int(size) for name, _, size in kept if name == measure and size.isdigit()]
    sizes = [size for size in sizes if size >= cells]
    if not sizes:
        raise ValueError("a worst case takes at most one cell from each instance")
    return f"{measure}/{min(sizes)}"
