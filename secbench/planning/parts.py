"""The parts of a cell: its algorithm, its instance, its setting and each of its metrics.

Each part is walked once, however many cells share it. The walk gives both its key and what a
worker receives, so the two cannot disagree.
"""

import os
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

from secbench.engine.streams import digest
from secbench.errors import InputError, cause_of
from secbench.failure import Failed, Failure
from secbench.loading import inputs
from secbench.loading.content import Content
from secbench.loading.dependencies import DependencyFinder
from secbench.loading.kinds import Plugin
from secbench.loading.packing import Packed, pack
from secbench.loading.sources import LOCAL, Source
from secbench.planning import fingerprints
from secbench.planning.calls import Call
from secbench.planning.experiment import Experiment
from secbench.planning.instances import found_path, named_paths, resolved


@dataclass(frozen=True, eq=False, kw_only=True)
class Part:
    """A value that many cells may share, or the `failure` that took its place."""

    value: Any = None
    digest: str = ""  # of the value alone
    key: str = ""  # of the value, and of the code and the files behind it
    fingerprint: str = ""  # of the value and its own code; see fingerprints.py
    packed: Packed | None = None  # the value as it is sent to workers
    failure: Failure | None = None


class Parts:
    """Makes the parts of one plan. Without a `finder`, they stay in this process.

    It notes what they are made from: the plugins' `fingerprints`, the user's `modules`, the
    `named_paths` among the arguments, and the `named_states` of the files at those paths.
    """

    def __init__(self, finder: DependencyFinder | None, experiment: Experiment) -> None:
        self._finder, self._folder = finder, experiment.folder
        self._confined_to = experiment.confined_to
        self._packed: dict[str, Packed] = {}
        self._of_plugins = fingerprints.OfPlugins(finder)
        self._files_of = cache(self._digest_of_files)
        self.fingerprints: dict[Plugin, str] = {}
        self.modules: dict[str, Source] = dict(LOCAL.sources)
        self.named_paths: set[Path | str] = set()
        self.named_states: dict[str, str] = {}

    def of(self, what: str, value: Any, call: Call | None = None) -> Part:
        """Return a value's part. Its key covers the files that the arguments of `call` name."""
        content = Content(value)
        if self._finder is None:
            return Part(value=value, digest=content.digest, key=content.digest)
        files = self._files_of(call) if call else ""
        try:
            packed = self._packed.get(content.digest) or pack(value, self._finder, content)
        except InputError:
            raise
        except Exception as error:
            cause = f"the {what} cannot be sent to a worker: {cause_of(error)}"
            return Part(value=value, digest=content.digest, failure=Failure("error", cause))
        self._packed[content.digest] = packed
        self.modules |= self._finder.find(frozenset(content.modules)).local
        key = digest(packed.key, files)
        return Part(value=value, digest=content.digest, key=key, packed=packed)

    def of_call(self, call: Call, *more: Any) -> Part:
        """Return the part whose value is a tuple: the plugin, its arguments and `more`."""
        self.fingerprint(call.plugin)
        value = (call.plugin.target, resolved(call.arguments, self._folder), *more)
        part = self.of(call.plugin.kind, value, call)
        fingerprint = self._of_plugins.of(call.plugin, call.arguments, part.digest)
        return replace(part, fingerprint=fingerprint)

    def fingerprint(self, plugin: Plugin) -> None:
        """Note a plugin for the manifest."""
        if self._finder and plugin not in self.fingerprints:
            self.fingerprints[plugin] = self.of(plugin.kind, plugin.target).key

    def _digest_of_files(self, call: Call) -> str:
        """Return a hash of the files that a call names, and of all files in the folders."""
        states = {}
        for written in named_paths(call):
            path = found_path(written, self._folder)
            if self._confined_to:
                refuse_outside(path, written, self._confined_to)
            self.named_paths.add(written)
            for file in (
                sorted(f for f in path.rglob("*") if f.is_file()) if path.is_dir() else [path]
            ):
                states[f"file:{file}"] = inputs.state_of(f"file:{file}")
        self.named_states |= states
        return digest(list(states.items()))


def refuse_outside(path: Path, written: object, folder: Path) -> None:
    if not Path(os.path.abspath(path)).is_relative_to(folder):  # noqa: PTH100 (it must not look)
        raise InputError(f"{written} lies outside the report's folder, so it is not read.")


def raise_any_failure(*parts: Part) -> None:
    for part in parts:
        if part.failure:
            raise Failed(part.failure)
