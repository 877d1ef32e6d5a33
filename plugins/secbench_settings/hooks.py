"""Registers the shipped settings."""

import secbench
from secbench_settings.contention import contention
from secbench_settings.independent import iid, prophet
from secbench_settings.noisy_weights import noisy_weights
from secbench_settings.predictions import predictions
from secbench_settings.secretary import random_assignment, secretary
from secbench_settings.two_sided import two_sided


@secbench.hookimpl
def secbench_settings() -> list[secbench.Setting]:
    return [
        secretary,
        random_assignment,
        iid,
        prophet,
        two_sided,
        predictions,
        noisy_weights,
        contention,
    ]
