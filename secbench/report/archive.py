"""results.zip: a run's results in one checksummed file, exactly as they were in memory.

The CSV files are for people, who may edit them; reports are drawn again from this file alone.
It holds manifest.json, and for each frame a JSON list of its columns with their arrays as .npy.
"""

import json
import zlib
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype

from secbench.analysis.facts import Curve
from secbench.analysis.results import Measurements
from secbench.errors import InputError
from secbench.execution.folder import MANIFEST_FILE
from secbench.planning.manifest import FORMAT
from secbench.report.migration import (
    batches_with_sizes,
    claims_from,
    elements_with_settings,
    metrics_from,
    recovered_evidence,
    summary_with_claims,
    summary_with_constraints,
    summary_with_metric_trials,
    summary_with_settings,
    summary_with_weights_draw,
)

ARCHIVE_FILE = "results.zip"
_DAMAGE = (BadZipFile, zlib.error, EOFError, ValueError, LookupError, TypeError, RuntimeError)


def write_archive(results: Measurements, path: Path) -> None:
    with ZipFile(path, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(MANIFEST_FILE, json.dumps(results.manifest))
        _write_frame(archive, "summary", results.summary)
        _write_frame(archive, "elements", results.elements)
        _write_frame(archive, "evidence", results._evidence.reset_index())
        _write_array(archive, "arrival_times", results._arrival_times.to_numpy())
        archive.writestr("cells.json", json.dumps(list(results._arrival_times.index)))
        _write_frame(archive, "metrics", results.metrics)
        _write_frame(archive, "claims", results.claims)
        archive.writestr("fingerprints.json", json.dumps(results._fingerprints))
        archive.writestr("curves.json", json.dumps(results._curves))
        for number, table in enumerate(results._batches.values()):
            _write_array(archive, f"batches/{number}", table.to_numpy())
        batched = {name: list(table.index) for name, table in results._batches.items()}
        archive.writestr("batches.json", json.dumps(batched))


def read_archive(folder: Path) -> Measurements:
    """Return a report folder's results, or say why not."""
    refuse_newer(folder)
    path = folder / ARCHIVE_FILE
    try:
        with ZipFile(path) as archive:
            return _results_in(archive, folder)
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(
            f"{folder} is no finished report: it has no {ARCHIVE_FILE}. Give the folder that"
            " secbench run wrote, or run the experiment again."
        ) from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}.") from None
    except _DAMAGE:
        raise InputError(
            f"{path} is damaged. Run the experiment again: its stored trials are reused."
        ) from None


def _results_in(archive: ZipFile, folder: Path) -> Measurements:
    cells = json.loads(archive.read("cells.json"))
    manifest = json.loads(archive.read(MANIFEST_FILE))
    summary, elements = _read_frame(archive, "summary"), _read_frame(archive, "elements")
    if "evidence.json" in archive.namelist():
        evidence = _read_frame(archive, "evidence").set_index("cell")
    else:
        evidence = recovered_evidence(summary, elements)
        summary = summary_with_settings(summary, manifest)
        elements = elements_with_settings(elements)
    times = _read_by_cell(archive, "arrival_times", cells)
    if "batches.json" in archive.namelist():
        batched = enumerate(json.loads(archive.read("batches.json")).items())
        batches = {name: _read_by_cell(archive, f"batches/{n}", own) for n, (name, own) in batched}
        metrics = _read_frame(archive, "metrics")
    else:
        means = _read_by_cell(archive, "batch_means", cells)
        batches = batches_with_sizes(means, summary, evidence["reach"])
        evidence = evidence.filter(regex=r"^stages$|/\d+$")
        summary, metrics = summary_with_metric_trials(summary), metrics_from(summary)
    if "claims.json" in archive.namelist():
        claims = _read_frame(archive, "claims")
        curves = tuple(Curve(*parts) for parts in json.loads(archive.read("curves.json")))
    else:
        summary, claims, curves = summary_with_claims(summary), claims_from(summary), ()
    if "constraint" not in summary:
        summary = summary_with_constraints(summary)
    if "weights_draw" not in summary:
        summary = summary_with_weights_draw(summary)
    has_prints = "fingerprints.json" in archive.namelist()
    prints = json.loads(archive.read("fingerprints.json")) if has_prints else {}
    tables = (evidence, metrics, claims, curves, prints)
    return Measurements(summary, elements, times, batches, manifest, folder, *tables)


def _read_by_cell(archive: ZipFile, name: str, cells: list[str]) -> pd.DataFrame:
    return pd.DataFrame(_read_array(archive, name), index=pd.Index(cells, name="cell", dtype="str"))


def stored_manifests(folder: Path) -> list[dict[str, Any]]:
    """Return whichever can be read of manifest.json and its copy in the archive."""

    def archived() -> bytes:
        with ZipFile(folder / ARCHIVE_FILE) as archive:
            return archive.read(MANIFEST_FILE)

    found = []
    for read in ((folder / MANIFEST_FILE).read_bytes, archived):
        try:
            found.append(json.loads(read()))
        except (OSError, *_DAMAGE):
            continue
    return [manifest for manifest in found if isinstance(manifest, dict)]


def refuse_newer(folder: Path, other_mend: str = "") -> None:
    for manifest in stored_manifests(folder):
        if isinstance(found := manifest.get("format"), int) and found > FORMAT:
            raise InputError(
                f"{folder} holds a report of format {found}, from a newer secbench; this one knows"
                f" format {FORMAT}. Upgrade secbench{other_mend}."
            )


def _write_frame(archive: ZipFile, name: str, frame: pd.DataFrame) -> None:
    columns = []
    for number, (title, column) in enumerate(frame.items()):
        entry: dict[str, Any] = {"name": title}
        if isinstance(column.dtype, np.dtype) and column.dtype != object:
            _write_array(archive, f"{name}/{number}", column.to_numpy())
        elif column.dtype != object or infer_dtype(column, skipna=False) == "string":
            codes, texts = pd.factorize(column)
            entry["texts"] = texts.tolist()
            _write_array(archive, f"{name}/{number}", codes.astype(np.int32))
        else:
            entry["values"] = column.tolist()
        columns.append(entry)
    archive.writestr(f"{name}.json", json.dumps(columns))


def _read_frame(archive: ZipFile, name: str) -> pd.DataFrame:
    columns: dict[str, Any] = {}
    for number, entry in enumerate(json.loads(archive.read(f"{name}.json"))):
        if "values" in entry:
            columns[entry["name"]] = pd.Series(entry["values"], dtype=object)
            continue
        values = _read_array(archive, f"{name}/{number}")
        if "texts" in entry:
            values = pd.Series(entry["texts"], dtype="str").reindex(values).reset_index(drop=True)
        columns[entry["name"]] = values
    return pd.DataFrame(columns, copy=False)


def _write_array(archive: ZipFile, name: str, array: Any) -> None:
    with archive.open(f"{name}.npy", "w", force_zip64=True) as file:
        np.lib.format.write_array(file, array, allow_pickle=False)


def _read_array(archive: ZipFile, name: str) -> Any:
    with archive.open(f"{name}.npy") as file:
        array = np.lib.format.read_array(file, allow_pickle=False)
        if file.read():  # reaching the end is what checks the checksum
            raise ValueError(name)
    return array
