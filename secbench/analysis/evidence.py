"""What comparisons across cells need to know of each cell, beyond its row of the summary.

It is a table indexed by cell, with these columns:

- `stages`: at how many points the cell could have stopped.
- `<measure>/error`: the standard error of a measure that has no batches.
- `<measure>/k`: bounds on the measure's better side that hold for k cells at once. They are kept
  for a few k, up to the number of instances.
"""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from secbench.analysis.facts import CellFacts
from secbench.analysis.intervals import Floats
from secbench.analysis.measure import Measure, widened
from secbench.engine.tally import Tally


def group_sizes(instances: int) -> list[int]:
    """Return the numbers of cells for which joint bounds are kept: 4, 16, …, and all."""
    powers = (4**power for power in range(1, instances.bit_length()))
    return [size for size in powers if size < instances] + [instances] * (instances > 1)


def evidence_of(
    cells: Sequence[tuple[CellFacts, Tally, int]], measures: Iterable[Measure], instances: int
) -> pd.DataFrame:
    """Return the table for cells with an optimum, each given as (facts, tally, stages)."""
    built = [(facts.built, tally, stages) for facts, tally, stages in cells if facts.built]
    columns = {"stages": [float(stages) for *_, stages in built]}
    for measure in (measure for measure in measures if measure.estimator):
        if measure.error and (measure.is_keyed or not measure.batches):
            columns[f"{measure.name}/error"] = [measure.error(*cell[:2]) for cell in built]
        for size in group_sizes(instances):
            # Dividing the risk among k cells is the same as dividing it among k times the stages.
            estimates = (measure.estimate(*cell[:2], cell[2] * size) for cell in built)
            bounds = [found.high if measure.sign > 0 else found.low for found in estimates]
            columns[f"{measure.name}/{size}"] = bounds
    index = pd.Index([facts.id for facts, _, _ in cells], name="cell", dtype="str")
    return pd.DataFrame(columns, index=index, dtype=float)


def joint_bounds(evidence: pd.DataFrame, cells: pd.DataFrame, measure: Measure) -> Floats:
    """Return bounds on the better side that hold for all these rows of the summary at once.

    A cell of results that were combined may have been kept with bounds for fewer cells only.
    """
    count, values = len(cells), cells[measure.name].to_numpy()
    own = cells[measure.name + ("_high" if measure.sign > 0 else "_low")].to_numpy()
    rows = evidence.index.get_indexer(pd.Index(cells["cell"]))
    kept, start = {1: own}, f"{measure.name}/"
    for column in evidence.columns.tolist():
        if column.startswith(start) and (digits := column.removeprefix(start)).isdecimal():
            kept[int(digits)] = evidence[column].to_numpy()[rows]
    bounds = np.full(count, np.nan)
    # The fewest cells that are enough come first, and then the most that are too few.
    for size in sorted(kept, key=lambda size: (size < count, abs(size - count))):
        found = kept[size] if size >= count else widened(values, kept[size], count, size)
        bounds = np.where(np.isnan(bounds), found, bounds)
    return bounds
