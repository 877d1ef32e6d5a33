"""From cells and their tallies to pandas tables."""

from collections.abc import Sequence
from math import nan
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from secbench.analysis import measures
from secbench.analysis.cells import CellFacts, variant_names
from secbench.analysis.evidence import evidence_of
from secbench.analysis.measures import MEASURES, SIDES
from secbench.analysis.results import Measurements
from secbench.analysis.verdicts import FALSE_ALARM, refutation
from secbench.engine.tally import BATCHES, TIME_BINS, Tally
from secbench.engine.trials import Failure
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
    measured = {
        facts.id: (facts.built, tally, stages)
        for facts, tally, stages in cells
        if isinstance(tally, Tally) and facts.built and facts.built.optimum.size
    }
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
    names = {
        "cell": [cell.id for cell in facts],
        "algorithm": [cell.algorithm for cell in facts],
        "instance": [cell.instance for cell in facts],
    }
    algorithms = [(c.algorithm, c.algorithm_identity, c.algorithm_parameters) for c in facts]
    instances = [
        (c.instance, c.instance_identity, c.instance_parameters | {"draw": c.draw}) for c in facts
    ]
    parts = [
        pd.DataFrame(names),
        _parameter_columns("algorithm", [cell.algorithm_parameters for cell in facts]),
        _parameter_columns("instance", [cell.instance_parameters for cell in facts]),
        pd.DataFrame([_row(cell, risk) for cell in cells]),
    ]
    return pd.concat(parts, axis=1).assign(
        algorithm_variant=variant_names(algorithms), instance_variant=variant_names(instances)
    )


def _parameter_columns(side: str, rows: list[dict[str, Any]]) -> pd.DataFrame:
    columns = {}
    for name in dict.fromkeys(name for row in rows for name in row):
        values = [row.get(name) for row in rows]
        if len({isinstance(value, str) for value in values if value is not None}) > 1:
            values = [None if value is None else str(value) for value in values]
        columns[f"{side}.{name}"] = [nan if value is None else value for value in values]
    return pd.DataFrame(columns, index=range(len(rows)))


def _row(cell: Played, risk: float) -> dict[str, Any]:
    facts, outcome, _ = cell
    instance, claim = facts.built, facts.guarantee
    row = {
        "draw": facts.draw,
        "n": instance.n if instance else nan,
        "rank": instance.rank if instance else nan,
        "optimum_weight": optimum_weight(instance) if instance else nan,
        "trials": 0,
        **{measure + side: nan for measure in MEASURES for side in SIDES},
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
        "optimum_size": instance.optimum.size if instance else nan,
        "note": instance.note if instance else "",
    }
    if isinstance(outcome, Failure):
        return row | {"status": outcome.status, "message": outcome.message}
    assert instance is not None
    return row | _measured(cell, instance, outcome, risk)


def _measured(cell: Played, instance: Instance, tally: Tally, risk: float) -> dict[str, Any]:
    fraction = measures.weight_fraction(instance, tally, cell.stages)
    least = measures.min_probability(instance, tally, cell.stages)
    estimates = (fraction, measures.competitive_ratio(fraction), least)
    row: dict[str, Any] = {"trials": tally.trials, "seconds": tally.seconds}
    for measure, estimate in zip(MEASURES, estimates, strict=True):
        row |= {measure + side: value for side, value in zip(SIDES, estimate, strict=True)}
    if cell.facts.count_queries:
        row |= {"queries_mean": tally.queries / tally.trials, "queries_max": tally.queries_max}
    if not instance.optimum.size:
        row["message"] = "the optimum is empty, so there is nothing to measure"
    elif claim := cell.facts.guarantee:
        row["message"] = refutation(instance, tally, claim, risk / cell.stages)
        row["verdict"] = "refuted" if row["message"] else "consistent"
    return row


def _elements_of(cells: Sequence[Played]) -> pd.DataFrame:
    columns: dict[str, list[Any]] = {name: [] for name in _ELEMENT_COLUMNS}
    for facts, tally, stages in cells:
        if isinstance(tally, Failure) or not (instance := facts.built):
            continue
        n = instance.n
        optimal = np.zeros(n, dtype=bool)
        optimal[instance.optimum] = True
        labels = (facts.id, facts.algorithm, facts.instance)
        values = (
            *(np.array([label], dtype=object).repeat(n) for label in labels),
            np.arange(n),
            np.array([str(name) for name in instance.names], dtype=object),
            weights_of(instance),
            optimal,
            tally.accepted,
            np.full(n, tally.trials),
            tally.accepted / tally.trials,
            *measures.element_intervals(tally, stages),
        )
        for parts, value in zip(columns.values(), values, strict=True):
            parts.append(value)
    joined: dict[str, Any] = {
        name: np.concatenate(parts) if parts else [] for name, parts in columns.items()
    }
    return pd.DataFrame(joined).astype(_ELEMENT_COLUMNS)


def _batch_means(tally: Tally) -> Any:
    sizes = (tally.trials - np.arange(BATCHES) + BATCHES - 1) // BATCHES
    return tally.batch_weights / np.where(sizes > 0, sizes, nan)
