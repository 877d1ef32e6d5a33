"""The record of how a report was made."""

import json
import platform
from contextlib import suppress
from datetime import UTC, datetime
from functools import cache
from importlib import metadata
from typing import Any

from secbench import __version__, compiled
from secbench.loading.dependencies import engine_digest
from secbench.planning.grid import Plan

FORMAT = 3
_LIBRARIES = ("numpy", "scipy", "pandas", "seaborn", "matplotlib", "joblib", "pluggy")
_SOURCES_OF_INSTANCES = ("networkx", "matroid-database")


@cache
def _versions() -> dict[str, str]:
    versions = {}
    for name in (*_LIBRARIES, *_SOURCES_OF_INSTANCES):
        with suppress(metadata.PackageNotFoundError):  # an extra that is not installed
            versions[name] = metadata.version(name)
    return versions


def manifest_of(plan: Plan, command: str) -> dict[str, Any]:
    """Return the manifest as JSON values. `command` runs the experiment again."""
    experiment = plan.experiment
    return {
        "written_by": "secbench",
        "format": FORMAT,
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "command": command,
        "experiment": {
            "name": experiment.name,
            "file": experiment.path.name if experiment.path else None,
            "text": experiment.text,
            "seed": experiment.seed,
            "trials": experiment.trials,
            "count_queries": experiment.count_queries,
            "objective": experiment.objective,
            "precision": experiment.precision,
            "timeout": experiment.timeout,
            "math": experiment.math,
            "labels": experiment.labels,
            "figures": json.loads(json.dumps(experiment.figures, default=str)),
        },
        "engine": compiled.active_engine(),
        "engine_fingerprint": engine_digest(),
        "versions": {"python": platform.python_version(), "secbench": __version__} | _versions(),
        "plugins": [
            {
                "kind": plugin.kind,
                "name": plugin.name,
                "description": plugin.description,
                "origin": str(plugin.origin),
                "fingerprint": fingerprint,
            }
            for plugin, fingerprint in plan.fingerprints.items()
        ],
    }
