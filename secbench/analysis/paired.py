"""Differences and ratios between algorithms that met the same arrival orders."""

from math import inf
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import stdtrit

from secbench.analysis.intervals import Floats
from secbench.analysis.measure import SIDES, TAIL, Measure, widened
from secbench.analysis.measures import WEIGHT_FRACTION
from secbench.analysis.results import Measurements, objective_of, residuals_of

MOST_DIFFERENCES = 100_000
_GAME = ["instance_variant", "setting_variant"]


def paired_differences(
    results: Measurements,
    cells: pd.DataFrame,
    others: pd.DataFrame,
    tail: float = TAIL,
    measure: Measure = WEIGHT_FRACTION,
) -> pd.DataFrame:
    """Return each cell's measure less that of the same row of `others`, with bounds.

    Both hold summary rows of cells that ran. Batches are independent of each other, and the same
    batch of two cells holds the same arrival orders, so this is a t interval over batches. It is
    widened by what an outcome too rare to have been seen could add. Each bound misses with the
    chance `tail`, which is divided among all the pairs of points at which the two could stop.

    A measure that is the worst of several means has no batches, nor has a metric of an old report.
    Its bounds span all that the two cells' own intervals allow, with half of the risk for each.
    """
    value = cells[measure.name].to_numpy() - others[measure.name].to_numpy()
    ours, theirs = (_ends(side, measure, tail) for side in (cells, others))
    pair = _Pair.of(results, cells, others, tail, measure)
    margin = np.hypot(np.linalg.norm(pair.ours - pair.theirs, axis=1), pair.unseen)
    low = np.where(pair.has_batches, value - margin, ours[0] - theirs[1])
    high = np.where(pair.has_batches, value + margin, ours[1] - theirs[0])
    width = measure.bounds[1] - measure.bounds[0]
    return _frame("difference", cells, value, np.maximum(low, -width), np.minimum(high, width))


def paired_ratios(
    results: Measurements, cells: pd.DataFrame, others: pd.DataFrame, measure: Measure
) -> pd.DataFrame:
    """Return each cell's measure over that of the same row of `others`, with a 95% interval.

    This is Fieller's interval: it holds each r for which the paired test of `paired_differences`
    cannot tell the first measure from r times the second. It has no end if the second may be 0.
    """
    a, b = (side[measure.name].to_numpy(dtype=float) for side in (cells, others))
    with np.errstate(all="ignore"):
        ours, theirs, unseen = pair = _Pair.of(results, cells, others, TAIL, measure)
        square = b**2 - (theirs**2).sum(axis=1) - unseen**2
        middle = a * b - (ours * theirs).sum(axis=1)
        constant = a**2 - (ours**2).sum(axis=1) - unseen**2
        root = np.sqrt(np.maximum(middle**2 - square * constant, 0))
        paired = [np.where(square > 0, (middle + s * root) / square, s * inf) for s in (-1, 1)]
        unpaired = ratio_bounds(*(_ends(side, measure, TAIL) for side in (cells, others)))
        low, high = np.where(pair.has_batches, paired, unpaired)
        low = np.maximum(low, 0) if measure.bounds[0] >= 0 else low
        value = np.where(b != 0, a / b, np.nan)
    return _frame("ratio", cells, value, low + 0 * value, high + 0 * value)


def ratio_bounds(
    above: tuple[Floats, Floats], below: tuple[Floats, Floats]
) -> tuple[Floats, Floats]:
    """Return all that a ratio can be, given the low and high ends of its two parts."""
    with np.errstate(all="ignore"):
        corners = np.array([a / b for a in above for b in below])
    is_bounded = below[0] * below[1] > 0
    low = np.where((above[0] >= 0) & (below[0] >= 0), corners[1], -inf)
    return np.where(is_bounded, corners.min(axis=0), low), np.where(
        is_bounded, corners.max(axis=0), inf
    )


def differences_table(results: Measurements) -> pd.DataFrame:
    """Return a row for each measure and each ordered pair of algorithms in one game.

    Past MOST_DIFFERENCES rows it has the objective alone, and then only each game's first
    algorithm as a baseline.
    """
    measures = [measure for measure in results._measures.values() if not measure.inverse_of]
    ran = results.summary[results.summary["weight_fraction"].notna()]
    places = ran[_GAME].reset_index(drop=True).reset_index()
    sizes = places.groupby(_GAME).size()
    pairs = int((sizes * (sizes - 1)).sum())
    if pairs * len(measures) > MOST_DIFFERENCES:
        measures = [objective_of(results)]
    baselines = places.drop_duplicates(_GAME) if pairs > MOST_DIFFERENCES else places
    paired = places.merge(baselines, on=_GAME).query("index_x != index_y")
    tables = []
    for measure in measures:
        own = ran[["cell", "algorithm_variant", *_GAME, *measure.columns]]
        known = own[measure.name].notna().to_numpy()
        both = paired[known[paired["index_x"]] & known[paired["index_y"]]]
        cells, others = (
            own.iloc[both[side]].reset_index(drop=True) for side in ("index_x", "index_y")
        )
        names = cells[["cell", "algorithm_variant", *_GAME]].assign(
            baseline_cell=others["cell"], baseline=others["algorithm_variant"], measure=measure.name
        )
        differences = paired_differences(results, cells, others, measure=measure)
        ratios = paired_ratios(results, cells, others, measure)
        tables.append(pd.concat([names, differences, ratios], axis=1))
    return pd.concat(tables, ignore_index=True)


class _Pair(NamedTuple):
    """Each side's residuals, scaled so that their length is a margin, and the rare outcome's."""

    ours: Floats
    theirs: Floats
    unseen: Floats

    @property
    def has_batches(self) -> NDArray[np.bool_]:
        return ~np.isnan(self.unseen)

    @classmethod
    def of(
        cls,
        results: Measurements,
        cells: pd.DataFrame,
        others: pd.DataFrame,
        tail: float,
        measure: Measure,
    ) -> "_Pair":
        residuals, sizes, reach = zip(
            *(residuals_of(results, side, measure) for side in (cells, others)), strict=True
        )
        ours, theirs = (
            # A cell whose optimum is empty has no evidence, and no difference either.
            results._evidence["stages"].reindex(side["cell"]).to_numpy()
            for side in (cells, others)
        )
        tails = tail / ours / theirs
        trials = np.minimum(*(size.sum(axis=1) for size in sizes))
        freedom = np.maximum(np.minimum(*((size > 0).sum(axis=1) for size in sizes)) - 1, 1)
        scale = (-stdtrit(freedom, tails) * np.sqrt((freedom + 1) / freedom))[:, None]
        unseen = np.maximum(*reach) * -np.log(tails) / trials
        return cls(residuals[0] * scale, residuals[1] * scale, unseen)


def _ends(cells: pd.DataFrame, measure: Measure, tail: float) -> tuple[Floats, Floats]:
    """Return bounds on a measure, each of which misses with half the chance `tail`."""
    value, *ends = (cells[column].to_numpy(dtype=float) for column in measure.columns)
    low, high = (np.clip(widened(value, end, 2 * TAIL / tail), *measure.bounds) for end in ends)
    return low, high


def _frame(name: str, cells: pd.DataFrame, *estimate: Floats) -> pd.DataFrame:
    columns = {name + side: values for side, values in zip(SIDES, estimate, strict=True)}
    return pd.DataFrame(columns, index=cells.index)
