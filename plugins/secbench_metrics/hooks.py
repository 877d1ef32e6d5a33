"""Registers the shipped metrics."""

import secbench
from secbench_metrics.metrics import accepted, best, share, whole_optimum


@secbench.hookimpl
def secbench_metrics() -> list[secbench.Metric]:
    return [best, whole_optimum, accepted, share]
