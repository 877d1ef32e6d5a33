"""Joining the results of several runs. `matching.py` says what is the same in two of them."""

import re
import warnings
from collections.abc import Mapping
from dataclasses import replace
from datetime import UTC, datetime
from itertools import product
from math import nan
from typing import Any

import pandas as pd

from secbench.analysis.measures import WEIGHT_FRACTION
from secbench.analysis.results import Measurements, metrics_of
from secbench.errors import InputError
from secbench.limits import MAX_CELLS
from secbench.planning.cells import cell_id
from secbench.planning.manifest import FORMAT
from secbench.report.matching import SIDES, Matching, Run, Thing, metric_versions
from secbench.report.mathematics import Typesetter

_OF_SIDE = {
    "algorithm": ("algorithm_name", "information"),
    "instance": ("draw", "n", "rank", "note"),
    "setting": ("weights_vary",),
}
_ENDINGS = ("", "_low", "_high", "_trials", "_key")
_BLANKS = {"f": nan, "i": 0, "b": False}


def combined(given: Mapping[str, Measurements]) -> Measurements:
    """Return one grid with the cells of all these runs. A cell that none of them has is skipped."""
    runs: list[Run] = []
    notes = []
    for name, results in given.items():
        if twin := next((run for run in runs if run.results.summary.equals(results.summary)), None):
            notes.append(f'"{name}" holds the very results of "{twin.name}", so they count once.')
        elif "runs" in results.manifest:
            runs += _taken_apart(results, name, {*given, *(run.name for run in runs)})
        else:
            runs.append(Run(name, results))
    runs = _with_metrics_apart(runs, notes)
    matching = Matching(runs)
    things = [matching.things[side] for side in SIDES]
    if (size := len(things[0]) * len(things[1]) * len(things[2])) > MAX_CELLS:
        raise InputError(
            f"together these runs have {size:,} cells, and the limit is {MAX_CELLS:,}."
        )
    blanks = {
        column: _BLANKS.get(kind.kind, "")
        for run in runs
        for column, kind in run.results.summary.dtypes.items()
        if not str(column).startswith(tuple(f"{side}." for side in SIDES))
    }
    rows: dict[str, dict[Any, Any]] = {}
    ids: dict[Run, dict[str, str]] = {run: {} for run in runs}
    for instance, setting, algorithm in product(things[1], things[2], things[0]):
        sides = (algorithm, instance, setting)
        cell = matching.cells.get(sides)
        row: dict[Any, Any] = blanks | (cell.row if cell else _not_played(sides)) | _names(sides)
        if not cell or row["cell"] in rows:
            row["cell"] = cell_id(*(thing.variant for thing in sides))
        if cell:
            ids[cell.run][cell.row["cell"]] = row["cell"]
        rows[row["cell"]] = row | {"run": cell.run.name if cell else ""}
    summary = pd.DataFrame(rows.values())[_in_order(runs)]
    notes += matching.notes
    for note in notes:
        warnings.warn(note, RuntimeWarning, stacklevel=3)
    manifest = _manifest(runs) | {
        "notes": matching.remarks + notes,
        "same_deals": matching.same_deals,
    }
    return _joined(summary, ids, manifest)


def _taken_apart(results: Measurements, name: str, taken: set[str]) -> list[Run]:
    """Return the runs of results that were combined before, with their labels as they were."""
    runs = []
    for inner, manifest in results.manifest["runs"].items():
        cells = results.summary[results.summary["run"] == inner]
        if cells.empty:  # another run had all its trials
            continue
        own = [results._fingerprints[cell] for cell in cells["cell"]]
        cells = cells.assign(**{side: [kept[f"{side} label"] for kept in own] for side in SIDES})
        others = [m for m in metrics_of(cells) if cells[m].isna().all()]
        cells = cells.drop(columns=[m + end for m in others for end in _ENDINGS], errors="ignore")
        manifest = manifest | {"metrics": results.manifest["metrics"]}
        part = replace(results, summary=cells, manifest=manifest)
        runs.append(Run(f"{name}/{inner}" if inner in taken else inner, part))
    return runs


def _with_metrics_apart(runs: list[Run], notes: list[str]) -> list[Run]:
    """Give a metric that the runs define differently a column for each definition."""
    for column in dict.fromkeys(c for run in runs for c in metrics_of(run.results.summary)):
        if len(versions := metric_versions(runs, column)) > 1:
            tags = {run.name: ", ".join(r.name for r in own) for own in versions for run in own}
            runs = [
                _renamed(run, column, f"{column} [{tags[run.name]}]") if run.name in tags else run
                for run in runs
            ]
            objectives = [run.results.manifest["experiment"].get("objective") for run in runs]
            notes.append(
                f"The runs define {column} differently, or a module that it may use was edited, so"
                " each has a column of its own."
                + " It can therefore not be the objective that ranks them."
                * (column in objectives)
            )
    return runs


def _renamed(run: Run, old: str, new: str) -> Run:
    results = run.results
    others = set(metrics_of(results.summary)) - {old}
    pattern = re.compile(rf"{re.escape(old)}(_low|_high|_trials|_key|/\w+|)")

    def name(text: str) -> str:
        found = pattern.fullmatch(text)
        return new + found[1] if found and text not in others else text

    def keyed(table: Mapping[str, Any]) -> dict[str, Any]:
        return {name(key): value for key, value in table.items()}

    summary = results.summary.rename(columns=name).replace({"guarantee_kind": {old: new}})
    bare = {old.removeprefix("metric."): new.removeprefix("metric.")}
    results = replace(
        results,
        summary=summary,
        metrics=results.metrics.replace({"metric": bare}),
        manifest=results.manifest | {"metrics": keyed(results.manifest.get("metrics", {}))},
        _evidence=results._evidence.rename(columns=name),
        _batches=keyed(results._batches),
        _fingerprints={cell: keyed(own) for cell, own in results._fingerprints.items()},
    )
    return Run(run.name, results)


def _not_played(sides: tuple[Thing, Thing, Thing]) -> dict[Any, Any]:
    message = "none of the combined runs has this cell"
    row = {"status": "skipped", "verdict": "none", "message": message}
    for side, thing in zip(SIDES, sides, strict=True):
        row |= {column: thing.first.row[column] for column in _OF_SIDE[side]}
    return row


def _names(sides: tuple[Thing, Thing, Thing]) -> dict[str, Any]:
    row: dict[str, Any] = {}
    for side, thing in zip(SIDES, sides, strict=True):
        row |= {side: thing.label, f"{side}_variant": thing.variant}
        row |= {c: value for c, value in thing.first.row.items() if c.startswith(f"{side}.")}
    return row


def _in_order(runs: list[Run]) -> list[str]:
    """Return all the runs' columns, each after the one that it follows in its own run."""
    order: list[str] = []
    for run in runs:
        place = 0
        for column in run.results.summary.columns:
            if column not in order:
                order.insert(place, column)
            place = max(place, order.index(column) + 1)
    return list(dict.fromkeys([*order, "run"]))


def _joined(
    summary: pd.DataFrame, ids: dict[Run, dict[str, str]], manifest: dict[str, Any]
) -> Measurements:
    """Return the tables of the cells that are kept. `ids` has their new ids by their old ones."""
    labels = summary.set_index("cell")

    def rows(name: str) -> pd.DataFrame:
        frames = ((getattr(run.results, name), own) for run, own in ids.items())
        parts = [
            f[f["cell"].isin(own)].assign(cell=lambda f, own=own: f["cell"].map(own).astype("str"))
            for f, own in frames
        ]
        table: pd.DataFrame = pd.concat(parts, ignore_index=True)
        return table.assign(
            **{side: table["cell"].map(labels[side]).astype("str") for side in SIDES}
        )

    def by_cell(tables: Mapping[Run, pd.DataFrame]) -> pd.DataFrame:
        return pd.concat(
            t[t.index.isin(ids[run])].rename(index=ids[run]) for run, t in tables.items()
        )

    batched = dict.fromkeys(name for run in ids for name in run.results._batches)
    return Measurements(
        summary,
        rows("elements"),
        by_cell({run: run.results._arrival_times for run in ids}),
        {
            name: by_cell({r: r.results._batches[name] for r in ids if name in r.results._batches})
            for name in batched
        },
        manifest,
        _evidence=by_cell({run: run.results._evidence for run in ids}),
        metrics=rows("metrics"),
        claims=rows("claims"),
        _curves=tuple(
            curve._replace(cells=[own[cell] for cell in curve.cells])
            for run, own in ids.items()
            for curve in run.results._curves
            if own.keys() >= set(curve.cells)
        ),
        _fingerprints={
            ids[run][old]: run.results._fingerprints.get(old, {})
            | {f"{side} label": cell.row[side] for side in SIDES}
            for run in ids
            for cell in run.cells
            if (old := cell.row["cell"]) in ids[run]
        },
    )


def _manifest(runs: list[Run]) -> dict[str, Any]:
    manifests = {run.name: run.results.manifest for run in runs}
    experiments = [manifest["experiment"] for manifest in manifests.values()]
    objectives = (experiment.get("objective") for experiment in experiments)
    shared = (o for o in objectives if all(o in run.results._measures for run in runs))
    labels = [label for manifest in manifests.values() for label in Typesetter(manifest).written]
    metrics: dict[str, dict[str, Any]] = {}
    for manifest in manifests.values():
        for column, facts in manifest.get("metrics", {}).items():
            known = metrics.setdefault(column, dict(facts))
            for end, widest in (("low", min), ("high", max)):
                ends = (known[end], facts[end])
                known[end] = None if None in ends else widest(ends)
    versions = (manifest["versions"]["secbench"] for manifest in manifests.values())
    plugins = {tuple(p.values()): p for manifest in manifests.values() for p in manifest["plugins"]}
    return {
        "written_by": "secbench",
        "format": FORMAT,
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "command": "",
        "experiment": {
            "name": " and ".join(filter(None, [", ".join(list(manifests)[:-1]), runs[-1].name])),
            "file": None,
            "text": "",
            "seed": None,
            "count_queries": any(experiment["count_queries"] for experiment in experiments),
            "objective": next(
                (o for o in shared if o != WEIGHT_FRACTION.name), WEIGHT_FRACTION.name
            ),
            "math": any(experiment.get("math") for experiment in experiments),
            "labels": list(dict.fromkeys(labels)),
            "figures": [],
        },
        "engine": " and ".join(dict.fromkeys(m["engine"] for m in manifests.values())),
        "versions": {"secbench": " and ".join(dict.fromkeys(versions))},
        "plugins": list(plugins.values()),
        "metrics": metrics,
        "runs": {
            name: {key: value for key, value in manifest.items() if key not in ("files", "sources")}
            for name, manifest in manifests.items()
        },
    }
