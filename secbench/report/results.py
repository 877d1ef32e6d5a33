"""What `run`, `evaluate` and `load` return."""

from copy import deepcopy
from dataclasses import fields, replace
from functools import cached_property
from os import PathLike
from pathlib import Path

import pandas as pd

from secbench.analysis.paired import differences_table
from secbench.analysis.results import Measurements, objective_of
from secbench.analysis.worst import worst_table
from secbench.execution.folder import claimed
from secbench.report.columns import names_settings
from secbench.report.digits import estimate_text
from secbench.report.notebook import html_table
from secbench.report.overview import cells_table, claims_overview, shown_measures
from secbench.report.ranking import ranking_table, rankings_of
from secbench.report.writing import check_replaceable, write_report

_MOST_SHOWN = 60


class Results(Measurements):
    """The results of an experiment, as pandas tables.

    `summary` has a row for each cell, `elements` one for each element of a cell that ran, and
    `worst` one for each algorithm variant and setting. `metrics` has one for each cell, metric and
    key, and `differences` one for each measure and pair of algorithms on an instance. `claims` has
    one for each cell and claim. `manifest`
    says how they were made, and `folder` is where their report is, if there is one.

    >>> import secbench
    >>> results = secbench.evaluate("first-fit", {"generator": "free", "n": [2, 3]}, trials=100)
    >>> results.worst[["algorithm", "instances", "weight_fraction"]]
       algorithm  instances  weight_fraction
    0  first-fit          2              1.0
    """

    def __getstate__(self) -> dict[str, object]:
        """The built-in measures are told by their identity, which a copy would not have."""
        return {name: value for name, value in vars(self).items() if name != "_measures"}

    @cached_property
    def worst(self) -> pd.DataFrame:
        """Each algorithm's worst case over the instances, with the best algorithm first."""
        return worst_table(self)

    @cached_property
    def differences(self) -> pd.DataFrame:
        """Each algorithm's difference from each other one, and their ratio, on the same trials."""
        return differences_table(self)

    def save(self, folder: str | PathLike[str]) -> Path:
        """Write the whole report into a folder, and return the folder.

        The folder must be new, empty, or an earlier report, which is then replaced. Files that
        secbench did not write are never overwritten.

        >>> import secbench, tempfile
        >>> results = secbench.evaluate("first-fit", {"generator": "free", "n": 2}, trials=100)
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     (results.save(folder) / "report.html").is_file()
        True
        """
        path = Path(folder)
        check_replaceable(path)
        with claimed(path):
            write_report(replace(self, manifest=deepcopy(self.manifest)), path)
        return path

    def __repr__(self) -> str:
        names = ["algorithm_variant", "instance_variant"]
        names += ["setting_variant"] * names_settings(self.summary)
        rows = self.summary.to_dict("records")
        estimates = {
            measure.name: [estimate_text(row, measure.name) for row in rows]
            for measure in shown_measures(self)
        }
        shown = self.summary[[*names, "trials"]].assign(**estimates)
        shown = shown.join(self.summary[["guarantee", "verdict", "resolution", "status"]])
        return shown.to_string(max_rows=_MOST_SHOWN)

    def _repr_html_(self) -> str:
        header, rows, notes = cells_table(self, _MOST_SHOWN)
        cells = html_table(header, rows, "Each cell, with 95% intervals", notes)
        header, rows, notes = claims_overview(self, _MOST_SHOWN)
        if rows:
            cells += html_table(header, rows, "Each claim, with its coarsest resolution", notes)
        if not (self.worst["instances"] > 1).any():
            return cells
        header, rows, notes = ranking_table(
            rankings_of(self.summary, self.worst, objective_of(self))
        )
        return html_table(header, rows, "Worst case over the instances", notes) + cells


def public_results(measured: Measurements) -> Results:
    return Results(**{field.name: vars(measured)[field.name] for field in fields(measured)})
