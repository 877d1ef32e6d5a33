"""Playing a report's experiment again, in a scratch copy of the files that its manifest lists."""

import hashlib
import os
import shutil
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import chdir, closing, contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from random import SystemRandom
from tempfile import TemporaryDirectory
from typing import Any

from secbench.analysis.frames import Played, results_of
from secbench.analysis.results import FAILED, Measurements
from secbench.errors import InputError
from secbench.execution.backends import open_pool
from secbench.execution.folder import MANIFEST_FILE
from secbench.execution.playing import play_plan, records_in
from secbench.execution.worker_guard import WorkerGuard
from secbench.loading.installed import plugin_entry_points
from secbench.planning.experiment import Experiment, read_experiment
from secbench.planning.grid import Plan, plan_experiment
from secbench.planning.manifest import manifest_of
from secbench.planning.parts import refuse_outside
from secbench.report.archive import ARCHIVE_FILE, read_archive, stored_manifests
from secbench.report.kept_files import (
    SOURCES,
    KeptFiles,
    inside,
    is_hidden,
    is_inside,
    read_by_plugins,
)
from secbench.report.writing import write_csv_files, write_report
from secbench.running import overridden, registry_for
from secbench.workbench.verify.comparing import COUNTS, differences, first_change

_TEXT_FILES = (".csv", ".html", ".md", ".tex", ".txt", ".ltx")
_MOST_NAMED = 5


@dataclass(frozen=True)
class Verification:
    """A report is verified, as far as `remarks` say, if there are no `differences`."""

    differences: list[str]
    cells: int = 0
    trials: int = 0
    remarks: list[str] = field(default_factory=list)


def verify(
    folder: Path, jobs: int | None, cells: int | None, before_code_runs: Callable[[], None]
) -> Verification:
    """Play all of a report's cells again, or this many. Raise InputError if that cannot be done."""
    for name in (ARCHIVE_FILE, MANIFEST_FILE):
        inside(folder, name)
    reported = read_archive(folder)
    manifests = stored_manifests(folder)
    entries = [KeptFiles.of(manifest) for manifest in manifests]
    kept = _complete(entries[-1], reported, folder)
    is_damaged = len(manifests) < 2 and (folder / MANIFEST_FILE).exists()
    if is_damaged or manifests[0] != reported.manifest:
        return Verification([f"{MANIFEST_FILE} differs from its copy in {ARCHIVE_FILE}"])
    with TemporaryDirectory(prefix="secbench-verify-") as temporary:
        scratch = Path(temporary).resolve()
        if changed := _copy_files(kept, reported.manifest["experiment"]["text"], folder, scratch):
            return Verification(changed)
        experiment = _experiment_in(scratch, kept, reported.manifest["experiment"]["seed"])
        if experiment.text != reported.manifest["experiment"]["text"]:
            return Verification([f"{kept.experiment} is not the experiment that the page shows"])
        before_code_runs()
        with _working_in(scratch, kept):
            plan = _planned(experiment, [scratch / name for name in kept.plugins])
            ids = reported.summary["cell"].tolist()
            if len(plan.cells) != len(ids):
                counts = f"{len(ids):,} cells, and its experiment has {len(plan.cells):,}"
                return Verification([f"the report has {counts}"])
            chosen = _chosen(len(ids), cells)
            plan = replace(plan, cells=[plan.cells[i] for i in chosen])
            played = play_plan(plan, lambda: open_pool(jobs, experiment.timeout))
        _refuse_outside_reads(plan, played, scratch)
        # A cell's id holds the paths in its tables, and some of those now lead to the copies.
        played = [
            cell._replace(facts=replace(cell.facts, id=ids[i]))
            for i, cell in zip(chosen, played, strict=True)
        ]
        manifest = manifest_of(plan, "")
        # The report may have been ranked by another measure since.
        manifest["experiment"]["objective"] = reported.manifest["experiment"]["objective"]
        return _compared(reported, results_of(played, manifest), folder, scratch)


def _complete(kept: KeptFiles | None, reported: Measurements, folder: Path) -> KeptFiles:
    """Return what a report keeps, or say all that is missing."""
    if kept is None and reported.manifest["experiment"]["file"] is None:
        missing = [
            "it was not made by one run of an experiment file, so it holds neither an experiment"
            " nor the source of its rules. Put them in files, and use secbench run."
        ]
    elif kept is None:
        missing = [
            "it is from a release that kept no plugin or data files. Its page shows the experiment:"
            " run that again, beside the files that it names."
        ]
    else:
        installed = {entry.dist.name for entry in plugin_entry_points() if entry.dist}
        missing = [
            *kept.missing,
            *(
                f"it uses plugins of the package {name}. Install that."
                for name in kept.packages
                if name not in installed
            ),
            *(
                f"it lacks {file.path} ({file.size:,} bytes, SHA-256 {file.sha256}). Get that file"
                " from the report's author, and put it there."
                for file in kept.files
                if file.role != "experiment" and not inside(folder, file.path).is_file()
            ),
        ]
    if kept is None or missing:
        raise InputError("\n  ".join([f"{folder} cannot be played again:", *missing]))
    return kept


def _copy_files(kept: KeptFiles, experiment: str, folder: Path, scratch: Path) -> list[str]:
    """Copy the listed files, and return a sentence for each that is not as the run read it."""
    changed = []
    try:
        (scratch / kept.working_folder).mkdir(parents=True)
        for file in kept.files:
            (copy := scratch / file.path).parent.mkdir(parents=True, exist_ok=True)
            source = inside(folder, file.path)
            if file.role == "experiment" and not (file.is_included and source.is_file()):
                copy.write_bytes(experiment.encode())  # the manifest always has its text
            else:
                shutil.copyfile(source, copy)
            if not _is_as_it_was(copy, file.sha256):
                changed.append(f"{file.path} has changed since the run")
    except OSError as error:
        raise InputError(f"cannot copy {error.filename}: {error.strerror}.") from None
    return changed


def _is_as_it_was(copy: Path, sha256: str) -> bool:
    """Compare a copy with its hash, and put back its line ends if git has changed just those."""
    with copy.open("rb") as opened:
        if hashlib.file_digest(opened, "sha256").hexdigest() == sha256:
            return True
    plain = copy.read_bytes().replace(b"\r\n", b"\n") if copy.stat().st_size < 10**8 else b""
    for content in (plain, plain.replace(b"\n", b"\r\n")):
        if hashlib.sha256(content).hexdigest() == sha256:
            return bool(copy.write_bytes(content))
    return False


def _experiment_in(scratch: Path, kept: KeptFiles, seed: int) -> Experiment:
    """Return the experiment as it was run, with paths that lead to the copies and nowhere else."""

    def redirected(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: v if key == "label" else redirected(v) for key, v in value.items()}
        if isinstance(value, list):
            return [redirected(item) for item in value]
        copy = kept.redirects.get(Path(value).as_posix()) if isinstance(value, str) else None
        return str(scratch / copy) if copy else value

    experiment = overridden(read_experiment(scratch / kept.experiment), kept.trials, seed)
    keys = ("plugins", "algorithms", "instances", "settings", "metrics") if kept.redirects else ()
    tables = {key: redirected(getattr(experiment, key)) for key in keys}
    experiment = replace(experiment, confined_to=scratch / SOURCES, **tables)
    for plugin in experiment.plugins:
        refuse_outside(experiment.folder / plugin, plugin, scratch / SOURCES)
    return experiment


@contextmanager
def _working_in(scratch: Path, kept: KeptFiles) -> Iterator[None]:
    before = list(sys.path)
    sys.path[:] = [
        *(str(scratch / name) for name in kept.import_folders),
        *map(os.path.abspath, before),
    ]
    try:
        with chdir(scratch / kept.working_folder):
            yield
    finally:
        sys.path[:] = before


def _planned(experiment: Experiment, plugins: list[Path]) -> Plan:
    registry = registry_for(experiment, plugins)
    with closing(WorkerGuard(experiment.timeout)) as guard:
        return plan_experiment(experiment, registry, guard=guard, records=records_in(None, None))


def _chosen(count: int, wanted: int | None) -> list[int]:
    """No seed decides the cells, so that a report's author cannot know which are played."""
    return sorted(SystemRandom().sample(range(count), min(count, wanted or count)))


def _refuse_outside_reads(plan: Plan, played: list[Played], scratch: Path) -> None:
    for path in read_by_plugins(plan, played):
        if not path.is_relative_to(scratch) and not is_hidden(path):
            raise InputError(
                f"a plugin read {path}, so the folder alone does not give these results. The plugin"
                " should take that file in a parameter of type pathlib.Path."
            )


def _compared(
    reported: Measurements, replayed: Measurements, folder: Path, scratch: Path
) -> Verification:
    """Compare the archive, from which the report is drawn, and the CSV files, which people read."""
    cells, remarks = replayed.summary["cell"].tolist(), []
    then, now = reported.manifest["versions"], replayed.manifest["versions"]
    if others := len(reported.summary) - len(cells):
        remarks.append(
            f"Only their counts are compared. The other {others:,} cells are not checked."
        )
    elif then.get("secbench") != now["secbench"]:
        remarks.append("Only the counts are compared, since another release made the estimates.")
    is_timed = "seconds" in reported.manifest["experiment"].get("objective", "")
    only = cells if remarks or is_timed else None
    (scratch / "archive").mkdir()
    write_csv_files(reported, scratch / "archive")
    found = []
    for name in write_csv_files(replayed, scratch):
        if only is None or name in COUNTS:
            stored = list(differences(scratch / "archive" / name, scratch / name, only))
            found += [f"{ARCHIVE_FILE}, {name.removesuffix('.csv')}: {text}" for text in stored]
            if not stored and inside(folder, name).is_file():
                found += [
                    f"{name}: {text}" for text in differences(folder / name, scratch / name, only)
                ]
    if not found:
        is_compared = only is None
        found += _changed_files(reported, folder, scratch / "again") if is_compared else []
        listed = map(str, reported.manifest["files"])
        if gone := [n for n in listed if is_inside(folder, n) and not (folder / n).exists()]:
            more = f" and {len(gone) - _MOST_NAMED:,} more" * (len(gone) > _MOST_NAMED)
            remarks.append(f"The folder lacks {', '.join(gone[:_MOST_NAMED])}{more}.")
        remarks.append(
            f"The {'images' if is_compared else 'page, tables and figures'} are not compared."
            " secbench report writes all files again from the results."
        )
    if found and (
        newer := [f"{n} {then[n]} (here {now[n]})" for n in now if then.get(n, now[n]) != now[n]]
    ):
        remarks.append(f"The report was made with {', '.join(newer)}.")
    if found and len(failed := replayed.summary[replayed.summary["status"].isin(FAILED)]):
        remarks.append(f"Cell {failed['cell'].iloc[0]} fails here: {failed['message'].iloc[0]}")
    return Verification(found, len(cells), int(replayed.summary["trials"].sum()), remarks)


def _changed_files(reported: Measurements, folder: Path, scratch: Path) -> Iterator[str]:
    """Write the report again from its archive, and compare all of it but the images."""
    scratch.mkdir()
    with warnings.catch_warnings(action="ignore"):  # they were the author's to read
        write_report(replace(reported, manifest=dict(reported.manifest)), scratch, copies={})
    for path in sorted(scratch.rglob("*")):
        name = path.relative_to(scratch).as_posix()
        if path.suffix in _TEXT_FILES and inside(folder, name).is_file():
            if path.suffix == ".csv":
                yield from (f"{name}: {t}" for t in differences(folder / name, path, None, True))
            elif change := first_change(folder / name, path):
                yield f"{name}: {change}"
