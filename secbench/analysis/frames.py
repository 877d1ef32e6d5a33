"""From cells and their tallies to pandas tables."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain
from math import isfinite, isnan, nan
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from secbench.analysis import measures, varying
from secbench.analysis.drawn_weights import with_remarks_on_weights
from secbench.analysis.evidence import evidence_of
from secbench.analysis.facts import CellFacts, variants_of
from secbench.analysis.measure import SIDES, Measure
from secbench.analysis.measures import BUILT_IN
from secbench.analysis.metrics import key_means, worst_key
from secbench.analysis.results import (
    Later,
    Measurements,
    batch_table,
    claims_table,
    frame_of,
    measures_of,
    metrics_table,
    typed_frame,
)
from secbench.analysis.verdicts import FALSE_ALARM, Verdict, verdict_on
from secbench.engine.exact_sums import column_means
from secbench.engine.tally import TIME_BINS, Tally
from secbench.failure import Failure
from secbench.model.guarantee import Guarantee
from secbench.model.instance import (
    Instance,
    kind_of_constraint,
    optimum_weight,
    rank_of,
    weights_of,
)

# Who calls `evaluate` in a loop mostly reads the summary alone, so the other tables come later.
# They keep the instances alive meanwhile, which is why large ones do not wait.
_MOST_KEPT_WAITING = 1000  # elements
_MOST_REMARKS = 4  # on one cell's claims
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
    """A cell after the run. `stages` counts the points at which it could have stopped.

    `replay` is the command that shows one of its trials, but for the trial's number.
    """

    facts: CellFacts
    outcome: Tally | Failure
    stages: int = 1
    replay: str = ""


def planned_summary(cells: Sequence[CellFacts]) -> pd.DataFrame:
    """Return the summary as it stands before any trial, with every column."""
    return summary_of([Played(facts, Failure("skipped", "")) for facts in cells])


def results_of(cells: Sequence[Played], manifest: dict[str, Any]) -> Measurements:
    ran = {cell.facts.id: cell.outcome for cell in cells if isinstance(cell.outcome, Tally)}
    measured = [
        (facts, tally, stages)
        for facts, tally, stages, _ in cells
        if isinstance(tally, Tally) and facts.built and measures.optimum_size(facts.built, tally)
    ]
    verdicts = _verdicts_on(cells)
    summary = summary_of(cells, verdicts)
    metrics = _metric_facts(ran.values())
    known = measures_of(summary, metrics).values()
    instances = len(set(summary["instance_variant"].tolist()))
    is_small = sum(cell.facts.built.n for cell in cells if cell.facts.built) <= _MOST_KEPT_WAITING

    def table(make: Callable[[], Any]) -> Any:
        return Later(make) if is_small else make()

    return Measurements(
        summary,
        table(lambda: _elements_of(cells)),
        table(lambda: _arrival_times_of(ran)),
        table(lambda: _batches_of(measured, known)),
        manifest | {"metrics": metrics},
        _evidence=table(lambda: evidence_of(measured, known, instances)),
        metrics=table(lambda: metrics_table(_metric_rows(cells))),
        claims=table(lambda: claims_table(_claim_rows(cells, verdicts))),
        _fingerprints={cell.facts.id: cell.facts.fingerprints for cell in cells},
        _curves=tuple(curve for cell in cells for curve in cell.facts.curves),
    )


def summary_of(
    cells: Sequence[Played], verdicts: list[list[Verdict]] | None = None
) -> pd.DataFrame:
    facts = [cell.facts for cell in cells]
    judged = zip(cells, verdicts or _verdicts_on(cells), strict=True)
    metrics = _metric_columns(cells)
    names = {
        "cell": [cell.id for cell in facts],
        "algorithm": [cell.algorithm for cell in facts],
        "instance": [cell.instance for cell in facts],
        "setting": [cell.setting for cell in facts],
    }
    rows = [_row(cell, own, metrics) for cell, own in judged]
    columns = dict(
        **names,
        **_parameter_columns("algorithm", [cell.algorithm_parameters for cell in facts]),
        **_parameter_columns("instance", [cell.instance_parameters for cell in facts]),
        **_parameter_columns("setting", [cell.setting_parameters for cell in facts]),
        **{name: [row.get(name, nan) for row in rows] for name in dict.fromkeys(chain(*rows))},
        **variants_of(facts),
        algorithm_name=[cell.algorithm_name or cell.algorithm for cell in facts],
        weights_vary=[cell.weights_vary for cell in facts],
        constraint=[kind_of_constraint(cell.built) if cell.built else "" for cell in facts],
        weights_draw=[cell.weights_draw for cell in facts],
    )
    return with_remarks_on_weights(frame_of(columns))


def _parameter_columns(side: str, rows: list[dict[str, Any]]) -> dict[str, list[Any]]:
    columns = {}
    for name in dict.fromkeys(name for row in rows for name in row):
        values = [row.get(name) for row in rows]
        if len({isinstance(value, str) for value in values if value is not None}) > 1:
            values = [None if value is None else str(value) for value in values]
        columns[f"{side}.{name}"] = [nan if value is None else value for value in values]
    return columns


def _row(cell: Played, verdicts: list[Verdict], metrics: dict[str, Any]) -> dict[str, Any]:
    facts, outcome = cell.facts, cell.outcome
    instance, claim = facts.built, facts.guarantee
    fixed = None if facts.weights_vary else instance
    row = {
        "draw": facts.draw,
        "n": instance.n if instance else nan,
        "rank": rank_of(instance) if instance else nan,
        "optimum_weight": optimum_weight(fixed) if fixed else nan,
        "trials": 0,
        **{measure + side: nan for measure in BUILT_IN for side in SIDES},
        **metrics,
        "guarantee": claim.value if claim else nan,
        "verdict": "none",
        "resolution": verdicts[0].resolution if verdicts else nan,
        "queries_mean": nan,
        "queries_max": nan,
        "seconds": nan,
        "compiled": isinstance(outcome, Tally) and outcome.is_compiled,
        "status": "ok",
        "message": "",
        "guarantee_kind": claim.kind if claim else "",
        "guarantee_exact": bool(claim and claim.relation == "="),
        "guarantee_at_most": bool(claim and claim.relation == "≤"),
        "information": facts.information,
        "optimum_size": fixed.optimum.size if fixed else nan,
        "note": instance.note if instance else "",
        **{f"offline_optimum.{name}": value for name, value in facts.offline.items()},
    }
    if isinstance(outcome, Failure):
        return row | {"status": outcome.status, "message": outcome.message}
    assert instance is not None
    return row | _measured(cell, instance, outcome, verdicts, metrics)


def _measured(
    cell: Played, instance: Instance, tally: Tally, verdicts: list[Verdict], columns: dict[str, Any]
) -> dict[str, Any]:
    estimates = {name: m.estimate(instance, tally, cell.stages) for name, m in BUILT_IN.items()}
    size = measures.optimum_size(instance, tally)
    row: dict[str, Any] = {"trials": tally.trials, "seconds": tally.seconds, "optimum_size": size}
    metrics = {column: one for column, one in tally.metrics.items() if column in cell.facts.metrics}
    for column, metric in metrics.items():
        estimates[column], key = worst_key(tally, column, cell.stages)
        more = {f"{column}_trials": metric.trials, f"{column}_key": key}
        row |= {name: value for name, value in more.items() if columns.get(name) in (0, "")}
    for measure, estimate in estimates.items():
        row |= {measure + side: value for side, value in zip(SIDES, estimate, strict=True)}
    if cell.facts.count_queries:
        row |= {"queries_mean": tally.queries / tally.trials, "queries_max": tally.queries_max}
    if tally.weights_vary:
        row["optimum_weight"] = float(varying.totals(tally)[1] / tally.trials)
    verdict, remarks = _overall(cell.facts, verdicts)
    if not size and verdict != "refuted":
        return row | {"message": "the optimum is empty, so there is nothing to measure"}
    if tally.weights_vary and not remarks and (why := varying.why_untestable(tally)):
        remarks.append(f"{why}, so weight_fraction may never settle")
    remarks += tally.remarks
    if not tally.accepted.any():
        remarks.append("no trial accepted an element; only game.accept(e) accepts one")
    for column, metric in metrics.items():
        if not metric.keys:
            remarks.append(f"{column} has no value, since it left every trial out")
        elif (unseen := metric.uncounted) and not isnan(estimates[column].low):
            others = f" and {len(unseen) - 1:,} more" * (len(unseen) > 1)
            remarks.append(
                f"no trial counted for the key {unseen[0]}{others} of {column}, so its worst key"
                " may be far worse than the estimate; if that key is only rare, play more trials"
            )
        elif isnan(estimates[column].low):
            remarks.append(
                f"{column} has no interval, since it has no bounds and seems to have no variance"
            )
    return row | {"verdict": verdict, "message": "; ".join(remarks)}


def _verdicts_on(cells: Sequence[Played]) -> list[list[Verdict]]:
    """Return a verdict on each claim of each cell. A claim about every trial takes no risk."""
    risky = sum(not claim.is_sure for cell in cells for claim in cell.facts.claims)
    risk = FALSE_ALARM / max(risky, 1)

    def judged(cell: Played, claim: Guarantee) -> Verdict:
        if isinstance(cell.outcome, Failure):
            return Verdict(message=cell.outcome.message)
        assert cell.facts.built is not None
        verdict = verdict_on(cell.facts.built, cell.outcome, claim, risk / cell.stages)
        if verdict.trial is None or not cell.replay:
            return verdict
        directions = f"Replay it with: {cell.replay} {verdict.trial}"
        return verdict._replace(message=f"{verdict.message}. {directions}")

    return [[judged(cell, claim) for claim in cell.facts.claims] for cell in cells]


def _overall(facts: CellFacts, verdicts: list[Verdict]) -> tuple[str, list[str]]:
    """Return the headline's verdict unless any claim is refuted, and what there is to say."""
    remarks = []
    pairs = zip(facts.claims, verdicts, strict=True)
    for claim, verdict in sorted(pairs, key=lambda pair: pair[1].word != "refuted"):
        name = claim.name or ("" if claim is facts.guarantee else str(claim))
        if verdict.word != "consistent":
            remarks.append(f"{name}: {verdict.message}" if name else verdict.message)
    if len(remarks) > _MOST_REMARKS:
        remarks[_MOST_REMARKS - 1 :] = [
            f"{len(remarks) - _MOST_REMARKS + 1} more are in claims.csv"
        ]
    words = [verdict.word for verdict in verdicts] or ["none"]
    return "refuted" if "refuted" in words else words[0], remarks


def _claim_rows(
    cells: Sequence[Played], verdicts: list[list[Verdict]]
) -> Iterator[tuple[Any, ...]]:
    for (facts, outcome, *_), own in zip(cells, verdicts, strict=True):
        names = (facts.id, facts.algorithm, facts.instance, facts.setting)
        trials = outcome.trials if isinstance(outcome, Tally) else 0
        for claim, (word, message, resolution, _) in zip(facts.claims, own, strict=True):
            yield *names, claim.name or str(claim), str(claim), word, resolution, trials, message


def _arrival_times_of(tallies: dict[str, Tally]) -> pd.DataFrame:
    index = pd.Index(list(tallies), name="cell", dtype="str")
    times = np.array([tally.arrival_times for tally in tallies.values()], dtype=np.int64)
    return pd.DataFrame(times.reshape(-1, 2 * TIME_BINS), index=index)


def _elements_of(cells: Sequence[Played]) -> pd.DataFrame:
    columns: dict[str, list[Any]] = {name: [] for name in _ELEMENT_COLUMNS}
    for facts, tally, stages, _ in cells:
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
    joined = (np.concatenate(parts) for parts in columns.values() if parts)
    return typed_frame(joined, _ELEMENT_COLUMNS)


def _metric_columns(cells: Sequence[Played]) -> dict[str, Any]:
    """Return the metrics' columns in the summary, as they are for a cell that measured none."""
    tallies = [cell.outcome for cell in cells if isinstance(cell.outcome, Tally)]
    keyed = {name for tally in tallies for name, metric in tally.metrics.items() if metric.mappings}
    names = dict.fromkeys(name for cell in cells for name in cell.facts.metrics)
    columns: dict[str, Any] = {}
    for name in names:
        more = {f"{name}_trials": 0} | ({f"{name}_key": ""} if name in keyed else {})
        columns |= {name + side: nan for side in SIDES}
        columns |= {c: blank for c, blank in more.items() if c not in names}  # no name is taken
    return columns


def _metric_facts(tallies: Iterable[Tally]) -> dict[str, dict[str, Any]]:
    """Return what the manifest says of each metric. Its bounds hold in all the cells."""
    found = defaultdict(list)
    for tally in tallies:
        for column, metric in tally.metrics.items():
            found[column].append(metric)
    return {
        column: {
            "better": own[0].better,
            "low": low if isfinite(low := min(metric.bounds[0] for metric in own)) else None,
            "high": high if isfinite(high := max(metric.bounds[1] for metric in own)) else None,
            "keyed": any(metric.mappings for metric in own),
        }
        for column, own in found.items()
    }


def _metric_rows(cells: Sequence[Played]) -> Iterator[tuple[Any, ...]]:
    for facts, tally, stages, _ in cells:
        names = (facts.id, facts.algorithm, facts.instance, facts.setting)
        for column in dict.fromkeys([*facts.metrics, *getattr(tally, "metrics", ())]):
            if isinstance(tally, Tally) and (metric := tally.metrics.get(column)):
                name = column.removeprefix("metric.")
                for key, mean in key_means(metric, stages).items():
                    yield *names, name, key, metric.keys[key].trials, *mean


def _batches_of(
    cells: Sequence[tuple[CellFacts, Tally, int]], known: Iterable[Measure]
) -> dict[str, pd.DataFrame]:
    tables = {}
    for measure in known:
        if measure.batches and not measure.is_keyed:
            found = ((f.id, measure.batches(f.built, tally)) for f, tally, _ in cells if f.built)
            tables[measure.name] = batch_table({cell: own for cell, own in found if own})
    return tables
