"""Writing a report folder."""

import json
import re
import warnings
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from secbench.analysis.leads import leads_of
from secbench.analysis.paired import differences_table
from secbench.analysis.results import (
    Measurements,
    met_the_same_deals,
    objective_of,
    refuted_beside_headline,
)
from secbench.analysis.worst import worst_table
from secbench.errors import InputError, describe
from secbench.execution.folder import MANIFEST_FILE
from secbench.planning.manifest import FORMAT
from secbench.report.archive import ARCHIVE_FILE, refuse_newer, stored_manifests, write_archive
from secbench.report.csv_files import write_csv
from secbench.report.figures.contents import planned_figures
from secbench.report.figures.specs import FigureSpec
from secbench.report.kept_files import copies_in, is_inside, is_kept_name
from secbench.report.mathematics import Typesetter
from secbench.report.page.html import Exhibit, page_of
from secbench.report.staging import Stage, numbered, staged, write_text
from secbench.report.statements import printed_table, statements_of
from secbench.report.tables.content import table_of, tabled_measures
from secbench.report.tables.markdown import markdown
from secbench.report.tables.table import PrintedTable
from secbench.report.tables.tabular import latex_pages

_CSV_FILES = (
    "summary.csv",
    "elements.csv",
    "worst.csv",
    "metrics.csv",
    "differences.csv",
    "claims.csv",
)
TOP_FILES = (ARCHIVE_FILE, *_CSV_FILES, "report.html", MANIFEST_FILE)
_PART = re.compile(r"(figures|tables)/[\w-]+\.\w+")  # a manifest can point nowhere else


def check_figures(run: dict[str, Any], summary: pd.DataFrame) -> None:
    """Refuse [[figures]] tables that cannot be drawn from a summary with these cells."""
    _figures(run, summary)


def _figures(run: dict[str, Any], summary: pd.DataFrame) -> list[FigureSpec]:
    """`run` is the manifest's part on the experiment."""
    return planned_figures(run["figures"], summary, run["count_queries"], run.get("objective", ""))


def check_replaceable(folder: Path) -> None:
    """Refuse to write over the report of a newer secbench."""
    refuse_newer(folder, ", or choose another folder with --out")


def write_report(
    results: Measurements, folder: Path, copies: dict[str, bytes] | None = None
) -> None:
    """Replace the folder's report, and list its files in the manifest of `results`.

    The caller holds the folder's lock. `copies` go into sources/; by default they are those in the
    folder that the results came from.
    """
    from secbench.report.figures.fonts import missing_letters_reported

    copies = copies_in(results.folder, results.manifest) if copies is None else copies
    run = results.manifest["experiment"]
    specs = _figures(run, results.summary)
    worst = worst_table(results)
    with staged(folder, _files_in(folder), is_locked=True) as stage:
        write_csv_files(results, stage.path, worst)
        for name, content in copies.items():
            (stage.path / name).parent.mkdir(parents=True, exist_ok=True)
            (stage.path / name).write_bytes(content)
        with missing_letters_reported():
            exhibits = [_exhibit(results, spec, stage, bool(run["figures"])) for spec in specs]
        leads = leads_of(results)
        leaders = {lead.leader["cell"] for lead in leads if lead.is_clear}
        labels = Typesetter(results.manifest)
        # These tables show a cell's first claim alone, so another must not mark it as refuted.
        stands = results.summary["cell"].isin(refuted_beside_headline(results))
        summary = results.summary.assign(verdict=results.summary["verdict"].mask(stands, "none"))
        for measure in tabled_measures(results):
            bold = leaders if measure.base is objective_of(results) else set()
            _write_table(
                table_of(summary, worst, measure, bold, met_the_same_deals(results)),
                measure.name,
                labels,
                stage,
            )
        if statements := statements_of(results.claims):
            _write_table(printed_table(statements), "claims", labels, stage)
        results.manifest.update(
            format=FORMAT, files=list(dict.fromkeys([*TOP_FILES, *stage.files()]))
        )
        write_text(stage.path / "report.html", page_of(results, worst, leads, exhibits))
        write_text(stage.path / MANIFEST_FILE, json.dumps(results.manifest, indent=2) + "\n")
        write_archive(results, stage.path / ARCHIVE_FILE)
        stage.publish(first=ARCHIVE_FILE, last=MANIFEST_FILE)


def write_csv_files(
    results: Measurements, folder: Path, worst: pd.DataFrame | None = None
) -> list[str]:
    """Write the report's CSV files, and return their names."""
    frames = {
        "summary.csv": results.summary,
        "elements.csv": results.elements,
        "worst.csv": worst_table(results) if worst is None else worst,
        "metrics.csv": results.metrics,
        "differences.csv": differences_table(results),
        "claims.csv": results.claims,
    }
    for name, frame in frames.items():
        write_csv(frame, folder / name)
    return list(frames)


def _files_in(folder: Path) -> set[str]:
    """Return the files of the folder's earlier report."""
    lists = [manifest.get("files") for manifest in stored_manifests(folder)]
    listed = {str(name) for names in lists if isinstance(names, list) for name in names}
    ours = {name for name in listed if name in TOP_FILES or _PART.fullmatch(name)}
    return ours | {name for name in listed if is_kept_name(name) and is_inside(folder, name)}


def _exhibit(results: Measurements, spec: FigureSpec, stage: Stage, asked_for: bool) -> Exhibit:
    """Draw and save a figure. Whatever goes wrong with it must not cost the run its report."""
    from secbench.report.figures.drawing import ENDINGS, draw, save_drawing

    stem = stage.claim(f"figures/{spec.name}", ENDINGS)
    try:
        drawing = draw(results, spec)
        save_drawing(drawing, stem)
    except OSError:
        raise
    except Exception as error:
        for ending in ENDINGS:
            stem.with_suffix(f".{ending}").unlink(missing_ok=True)
        expected = isinstance(error, InputError)
        problem = f'The figure "{spec.name}" is left out: {error if expected else describe(error)}'
        if asked_for or not expected:
            warnings.warn(problem, RuntimeWarning, stacklevel=2)
        return Exhibit(stem.name, [problem])
    svg = stem.with_suffix(".svg").read_bytes()
    return Exhibit(stem.name, drawing.pieces, svg, drawing.figure.get_figwidth())


def _write_table(table: PrintedTable, measure: str, labels: Typesetter, stage: Stage) -> None:
    name = "tables/" + re.sub(r"[^a-z0-9]+", "-", measure.lower())[:80].strip("-")
    write_text(stage.claim(name, ["md"]).with_suffix(".md"), markdown(table, labels))
    pages = latex_pages(table, labels)
    for page_name, page in zip(islice(numbered(name), len(pages)), pages, strict=True):
        write_text(stage.claim(page_name, ["tex"]).with_suffix(".tex"), page)
