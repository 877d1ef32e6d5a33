"""What the summary's columns are called in a report."""

import pandas as pd

from secbench.report.digits import Row


def metrics_of(summary: pd.DataFrame) -> list[str]:
    """Return the columns metric.<name>, without those of their bounds."""
    columns = set(summary.columns)
    return [
        column
        for column in summary.columns
        if column.startswith("metric.") and {f"{column}_low", f"{column}_high"} <= columns
    ]


def parameters_text(row: Row, side: str) -> str:
    """Return the parameters of a cell's "algorithm", "instance" or "setting"."""
    values = {
        key.removeprefix(f"{side}."): f"{value:.10g}" if isinstance(value, float) else value
        for key, value in row.items()
        if key.startswith(f"{side}.") and key != "instance.weights" and not pd.isna(value)
    }
    return ", ".join(f"{key} = {value}" for key, value in values.items())


def size_text(row: Row) -> str:
    """Return an instance's size, or nothing if it could not be built."""
    return "" if pd.isna(row["n"]) else f"n = {row['n']:,.0f}, rank {row['rank']:,.0f}"


def state_of(row: Row) -> str:
    """Return a cell's verdict, or its status if it did not run."""
    return str(row["verdict"] if row["status"] == "ok" else row["status"])


def place_of(row: Row, with_setting: bool) -> str:
    """Return a cell's instance, with its setting if that needs saying."""
    return str(row["instance_variant"]) + (f" in {row['setting_variant']}" if with_setting else "")
