"""Registers the shipped metrics."""

import secbench
from secbench_metrics import metrics


@secbench.hookimpl
def secbench_metrics() -> list[secbench.Metric]:
    return [value for value in vars(metrics).values() if isinstance(value, secbench.Metric)]
