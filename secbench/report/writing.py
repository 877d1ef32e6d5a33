"""Writing a report folder."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

from secbench.analysis.results import Results
from secbench.errors import InputError
from secbench.experiment.folder import MANIFEST_FILE
from secbench.experiment.manifest import FORMAT


def check_figures(tables: list[dict[str, Any]], summary: pd.DataFrame, count_queries: bool) -> None:
    """Refuse [[figures]] tables that cannot be drawn from a summary with these cells."""
    if tables:
        raise InputError("figures: this version draws no figures. Remove the [[figures]] tables.")


def check_replaceable(folder: Path) -> None:
    """Refuse to write over the report of a newer secbench."""
    try:
        found = json.loads((folder / MANIFEST_FILE).read_bytes())["format"]
    except (OSError, ValueError, KeyError, TypeError):
        return
    if isinstance(found, int) and found > FORMAT:
        raise InputError(
            f"{folder} holds a report of format {found}, from a newer secbench; this one writes"
            f" format {FORMAT}. Upgrade secbench, or choose another folder with --out."
        )


def write_report(results: Results, folder: Path) -> None:
    """Write the tables and the manifest."""
    results.summary.to_csv(folder / "summary.csv", index=False)
    results.elements.to_csv(folder / "elements.csv", index=False)
    (folder / MANIFEST_FILE).write_text(json.dumps(results.manifest, indent=2), encoding="utf-8")
