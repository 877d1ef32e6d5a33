"""What the summary's columns are called in a report."""

from collections.abc import Iterator
from itertools import islice

import pandas as pd

from secbench.analysis.measure import Measure
from secbench.report.digits import Row

_USUAL = ("setting.order", "random")
_LONGEST_TEXT = 200
_MOST_SETTINGS = 6
_OFFLINE = "offline_optimum."


def parameters_text(row: Row, side: str) -> str:
    """Return the parameters of a cell's "algorithm", "instance" or "setting"."""
    values = {
        key.removeprefix(f"{side}."): f"{value:.10g}" if isinstance(value, float) else value
        for key, value in row.items()
        if key.startswith(f"{side}.") and key != "instance.weights" and not pd.isna(value)
    }
    return ", ".join(f"{key} = {value}" for key, value in values.items())


def unnamed_parameters(summary: pd.DataFrame) -> dict[str, str]:
    """Return, for the first few settings, the parameters that their variants' names leave out."""
    found = {}
    for label, cells in summary.groupby("setting", sort=False):
        shared = cells.filter(regex=r"^setting\.")
        shared = shared.loc[:, shared.nunique(dropna=False) == 1]
        given = {key: value for key, value in shared.iloc[0].items() if (key, value) != _USUAL}
        if 0 < len(text := parameters_text(given, "setting")) <= _LONGEST_TEXT:
            found[str(label)] = text
    return dict(islice(found.items(), _MOST_SETTINGS))


def plain_title(measure: Measure) -> str:
    """Return a measure's title as it stands within a sentence."""
    return measure.title if measure.is_metric else measure.title.lower()


def remarks_on(measure: Measure, cells: pd.DataFrame) -> Iterator[str]:
    """Yield what a reader must know so as not to misread a metric's means in these cells."""
    if measure.is_keyed:
        yield (
            f"For {measure.title}, a cell shows its worst key, whose mean is conditional on the"
            " trials that give it a value; metrics.csv has each key with its trials."
        )
    if (column := _OFFLINE + measure.name.removeprefix("metric.")) in cells:
        known = cells.dropna(subset=column).drop_duplicates(["instance_variant", "setting_variant"])
        named = known["setting_variant"].nunique() > 1
        values = [
            f"{row[column]:.4g} on {place_of(row, named)}" for row in known.to_dict("records")
        ]
        if len(values) > _MOST_SETTINGS:
            values = [f"from {known[column].min():.4g} to {known[column].max():.4g}"]
        if values:
            yield f"The offline optimum of {measure.title} is {', '.join(values)}."
    counts = cells.get(f"{measure.name}_trials")
    if counts is not None and counts.dtype.kind == "i":  # or else it is a metric of that name
        shares = (counts / cells["trials"])[counts > 0]
        if (shares < 1).any():
            ends = dict.fromkeys(f"{100 * share:.3g}%" for share in (shares.min(), shares.max()))
            yield (
                f"The mean of {measure.title} is a conditional one: it counts {' to '.join(ends)}"
                " of a cell’s trials."
            )


def size_text(row: Row) -> str:
    """Return an instance's size, or nothing if it could not be built."""
    if pd.isna(row["n"]):
        return ""
    kind = row["constraint"] if pd.isna(row["rank"]) else f"rank {row['rank']:,.0f}"
    return f"n = {row['n']:,.0f}, {kind}"


def offline_text(row: Row) -> str:
    """Return what a rule could reach that saw each trial whole, where the setting says so."""
    return "".join(
        f", offline optimum {value:.4g} for {key.removeprefix(_OFFLINE)}"
        for key, value in row.items()
        if key.startswith(_OFFLINE) and not pd.isna(value)
    )


def state_of(row: Row) -> str:
    """Return a cell's verdict, or its status if it did not run."""
    return str(row["verdict"] if row["status"] == "ok" else row["status"])


def has_remark(summary: pd.DataFrame) -> "pd.Series[bool]":
    """Say which cells were measured and not refuted, but have something to say of their numbers."""
    sound = summary["weight_fraction"].notna() & (summary["verdict"] != "refuted")
    return sound & (summary["message"] != "")


def place_of(row: Row, with_setting: bool) -> str:
    """Return a cell's instance, with its setting if that needs saying."""
    return str(row["instance_variant"]) + (f" in {row['setting_variant']}" if with_setting else "")


def names_settings(cells: pd.DataFrame) -> bool:
    """Say whether a report must name its settings, as these cells have one besides the default."""
    return not is_standard(cells) or cells["setting_variant"].nunique() > 1


def is_standard(cells: pd.DataFrame) -> bool:
    """Say whether all cells have the instance's weights in random order."""
    usual = (cells["setting"] == "secretary") & (cells["setting.order"] == "random")
    return bool((usual & ~cells["weights_vary"]).all())
