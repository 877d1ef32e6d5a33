"""Writing a report folder."""

import json
import warnings
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from secbench.analysis.results import Measurements
from secbench.analysis.worst import worst_table
from secbench.errors import InputError, describe
from secbench.execution.folder import MANIFEST_FILE
from secbench.planning.manifest import FORMAT
from secbench.report.archive import ARCHIVE_FILE, refuse_newer, write_archive
from secbench.report.csv_files import write_csv
from secbench.report.figures.planning import numbered, planned_figures
from secbench.report.figures.specs import FigureSpec
from secbench.report.page.html import Exhibit, page_of
from secbench.report.page.leads import standings
from secbench.report.staging import Stage, staged
from secbench.report.tables import measures as tables


def check_figures(tables: list[dict[str, Any]], summary: pd.DataFrame, count_queries: bool) -> None:
    """Refuse [[figures]] tables that cannot be drawn from a summary with these cells."""
    planned_figures(tables, summary, count_queries)


def check_replaceable(folder: Path) -> None:
    """Refuse to write over the report of a newer secbench."""
    refuse_newer(folder, ", or choose another folder with --out")


def write_report(results: Measurements, folder: Path) -> None:
    """Replace the folder's report, and list its files in the manifest of `results`."""
    from secbench.report.figures.fonts import missing_letters_reported

    run = results.manifest["experiment"]
    specs = planned_figures(run["figures"], results.summary, run["count_queries"])
    with staged(folder) as stage:
        write_csv(results.summary, stage.path / "summary.csv")
        write_csv(results.elements, stage.path / "elements.csv")
        write_csv(worst_table(results), stage.path / "worst.csv")
        with missing_letters_reported():
            exhibits = [_exhibit(results, spec, stage, bool(run["figures"])) for spec in specs]
        places = standings(results)
        leaders = {standing.leader["cell"] for standing in places if standing.is_clear}
        for measure in tables.measures_of(results.summary):
            _write_table(tables.table_of(results.summary, measure, leaders), measure, stage)
        results.manifest.update(format=FORMAT, files=stage.files())
        _write_text(stage.path / "report.html", page_of(results, places, exhibits))
        _write_text(stage.path / MANIFEST_FILE, json.dumps(results.manifest, indent=2) + "\n")
        write_archive(results, stage.path / ARCHIVE_FILE)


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
        return Exhibit(stem.name, problem)
    caption = " ".join([drawing.caption, *drawing.notes])
    svg = stem.with_suffix(".svg").read_bytes()
    return Exhibit(stem.name, caption, svg, drawing.figure.get_figwidth())


def _write_table(table: tables.Table, measure: str, stage: Stage) -> None:
    name = f"tables/{measure.replace('_', '-')}"
    _write_text(stage.claim(name, ["md"]).with_suffix(".md"), tables.markdown(table))
    pages = tables.latex_pages(table)
    for page_name, page in zip(islice(numbered(name), len(pages)), pages, strict=True):
        _write_text(stage.claim(page_name, ["tex"]).with_suffix(".tex"), page)


def _write_text(path: Path, text: str) -> None:
    path.write_text(text, encoding="utf-8", errors="backslashreplace", newline="\n")
