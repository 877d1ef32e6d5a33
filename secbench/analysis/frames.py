"""From cells and their tallies to pandas tables."""

from collections.abc import Sequence
from math import isnan, nan
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from secbench.analysis import measures, varying
from secbench.analysis.cells import CellFacts, variants_of
from secbench.analysis.evidence import evidence_of
from secbench.analysis.measures import MEASURES, SIDES
from secbench.analysis.metrics import metric_mean
from secbench.analysis.results import Measurements
from secbench.analysis.verdicts import FALSE_ALARM, refutation, suspicion, why_untestable
from secbench.engine.exact_sums import column_means
from secbench.engine.tally import BATCHES, TIME_BINS, Tally
from secbench.failure import Failure
from secbench.model.instance import Instance, optimum_weight, weights_of

_ELEMENT_COLUMNS = {
    "cell": "str",
    "algorithm": "str",
    "instance": "str",
    "element": "int64",
    "name": "str",
    "weight": "float64",
    "optimal": "bool",
    "accepted": "int64",
    "trials": "int64",
    **{f"probability{side}": "float64" for side in SIDES},
    "optimal_probability": "float64",
    "setting": "str",
}


class Played(NamedTuple):
    """A cell after the run. `stages` counts the points at which it could have stopped."""

    facts: CellFacts
    outcome: Tally | Failure
    stages: int = 1


def planned_summary(cells: Sequence[CellFacts]) -> pd.DataFrame:
    """Return the summary as it stands before any trial, with every column."""
    return summary_of([Played(facts, Failure("skipped", "")) for facts in cells])


def results_of(cells: Sequence[Played], manifest: dict[str, Any]) -> Measurements:
    ran = {cell.facts.id: cell.outcome for cell in cells if isinstance(cell.outcome, Tally)}
    index = pd.Index(list(ran), name="cell", dtype="str")
    times = np.array([tally.arrival_times for tally in ran.values()], dtype=np.int64)
    batches = np.array([_batch_means(tally) for tally in ran.values()])
    measured = [
        (facts, tally, stages)
        for facts, tally, stages in cells
        if isinstance(tally, Tally) and facts.built and measures.optimum_size(facts.built, tally)
    ]
    summary = summary_of(cells)
    return Measurements(
        summary,
        _elements_of(cells),
        pd.DataFrame(times.reshape(-1, TIME_BINS), index=index),
        pd.DataFrame(batches.reshape(-1, BATCHES), index=index),
        manifest,
        _evidence=evidence_of(measured, summary["instance_variant"].nunique()),
    )


def summary_of(cells: Sequence[Played]) -> pd.DataFrame:
    facts = [cell.facts for cell in cells]
    risk = FALSE_ALARM / max(1, sum(cell.guarantee is not None for cell in facts))
    metrics = list(dict.fromkeys(column for cell in facts for column in cell.metrics))
    names = {
        "cell": [cell.id for cell in facts],
        "algorithm": [cell.algorithm for cell in facts],
        "instance": [cell.instance for cell in facts],
        "setting": [cell.setting for cell in facts],
    }
    parts = [
        pd.DataFrame(names),
        _parameter_columns("algorithm", [cell.algorithm_parameters for cell in facts]),
        _parameter_columns("instance", [cell.instance_parameters for cell in facts]),
        _parameter_columns("setting", [cell.setting_parameters for cell in facts]),
        pd.DataFrame([_row(cell, risk, metrics) for cell in cells]),
    ]
    return pd.concat(parts, axis=1).assign(
        **variants_of(facts),
        algorithm_name=[cell.algorithm_name or cell.algorithm for cell in facts],
        weights_vary=[cell.weights_vary for cell in facts],
    )


def _parameter_columns(side: str, rows: list[dict[str, Any]]) -> pd.DataFrame:
    columns = {}
    for name in dict.fromkeys(name for row in rows for name in row):
        values = [row.get(name) for row in rows]
        if len({isinstance(value, str) for value in values if value is not None}) > 1:
            values = [None if value is None else str(value) for value in values]
        columns[f"{side}.{name}"] = [nan if value is None else value for value in values]
    return pd.DataFrame(columns, index=range(len(rows)))


def _row(cell: Played, risk: float, metrics: list[str]) -> dict[str, Any]:
    facts, outcome, _ = cell
    instance, claim = facts.built, facts.guarantee
    fixed = None if facts.weights_vary else instance
    row = {
        "draw": facts.draw,
        "n": instance.n if instance else nan,
        "rank": instance.rank if instance else nan,
        "optimum_weight": optimum_weight(fixed) if fixed else nan,
        "trials": 0,
        **{measure + side: nan for measure in (*MEASURES, *metrics) for side in SIDES},
        "guarantee": claim.value if claim else nan,
        "verdict": "none",
        "queries_mean": nan,
        "queries_max": nan,
        "seconds": nan,
        "status": "ok",
        "message": "",
        "guarantee_kind": claim.kind if claim else "",
        "guarantee_exact": bool(claim and claim.exact),
        "information": facts.information,
        "optimum_size": fixed.optimum.size if fixed else nan,
        "note": instance.note if instance else "",
    }
    if isinstance(outcome, Failure):
        return row | {"status": outcome.status, "message": outcome.message}
    assert instance is not None
    return row | _measured(cell, instance, outcome, risk)


def _measured(cell: Played, instance: Instance, tally: Tally, risk: float) -> dict[str, Any]:
    fraction = measures.weight_fraction(instance, tally, cell.stages)
    least = measures.min_probability(instance, tally, cell.stages)
    estimates = dict(
        zip(MEASURES, (fraction, measures.competitive_ratio(fraction), least), strict=True)
    )
    for column, bounds in cell.facts.metrics.items():
        estimates[column] = metric_mean(tally, column, bounds, cell.stages)
    size = measures.optimum_size(instance, tally)
    row: dict[str, Any] = {"trials": tally.trials, "seconds": tally.seconds, "optimum_size": size}
    for measure, estimate in estimates.items():
        row |= {measure + side: value for side, value in zip(SIDES, estimate, strict=True)}
    if cell.facts.count_queries:
        row |= {"queries_mean": tally.queries / tally.trials, "queries_max": tally.queries_max}
    if tally.weights_vary:
        row["optimum_weight"] = float(varying.totals(tally)[1] / tally.trials)
    if not size:
        return row | {"message": "the optimum is empty, so there is nothing to measure"}
    verdict, remarks = _verdict(cell, instance, tally, risk)
    if tally.weights_vary and not remarks and (why := varying.why_untestable(tally)):
        remarks.append(f"{why}, so weight_fraction may never settle")
    if not tally.accepted.any():
        remarks.append("no trial accepted an element; only game.accept(e) accepts one")
    blank = [c for c in cell.facts.metrics if c in tally.sums and isnan(estimates[c].low)]
    remarks += [
        f"{c} has no interval, since it has no bounds and seems to have no variance" for c in blank
    ]
    return row | {"verdict": verdict, "message": "; ".join(remarks)}


def _verdict(cell: Played, instance: Instance, tally: Tally, risk: float) -> tuple[str, list[str]]:
    claim, metrics = cell.facts.guarantee, cell.facts.metrics
    if claim is None:
        return "none", []
    if why := why_untestable(tally, claim, metrics):
        return "none", [f"no test of the guarantee is valid, since {why}"]
    if doubt := suspicion(instance, tally, claim, risk / cell.stages):
        return "none", [doubt]
    evidence = refutation(instance, tally, claim, risk / cell.stages, metrics)
    return ("refuted", [evidence]) if evidence else ("consistent", [])


def _elements_of(cells: Sequence[Played]) -> pd.DataFrame:
    columns: dict[str, list[Any]] = {name: [] for name in _ELEMENT_COLUMNS}
    for facts, tally, stages in cells:
        if isinstance(tally, Failure) or not (instance := facts.built):
            continue
        n = instance.n
        if tally.weights_vary:
            weights = column_means("weights", tally.sums, tally.trials, n)
            optimal = tally.sums["in optimum"] / tally.trials
        else:
            weights, optimal = weights_of(instance), np.zeros(n)
            optimal[instance.optimum] = 1
        labels = (facts.id, facts.algorithm, facts.instance)
        values = (
            *(np.array([label], dtype=object).repeat(n) for label in labels),
            np.arange(n),
            np.array([str(name) for name in instance.names], dtype=object),
            weights,
            optimal > 0,
            tally.accepted,
            np.full(n, tally.trials),
            tally.accepted / tally.trials,
            *measures.element_intervals(tally, stages),
            optimal,
            np.array([facts.setting], dtype=object).repeat(n),
        )
        for parts, value in zip(columns.values(), values, strict=True):
            parts.append(value)
    joined: dict[str, Any] = {
        name: np.concatenate(parts) if parts else [] for name, parts in columns.items()
    }
    return pd.DataFrame(joined).astype(_ELEMENT_COLUMNS)


def _batch_means(tally: Tally) -> Any:
    counts = (tally.trials - np.arange(BATCHES) + BATCHES - 1) // BATCHES
    sizes = np.where(counts > 0, counts, nan)
    return (
        varying.linear_batches(tally, sizes) if tally.weights_vary else tally.batch_weights / sizes
    )
