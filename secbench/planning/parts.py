"""The parts of a cell: its algorithm, its instance, its setting and each of its metrics.

Each part is walked once, however many cells share it. The walk gives both its key and what a
worker receives, so the two cannot disagree.
"""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from secbench.engine.streams import digest
from secbench.errors import InputError, cause_of
from secbench.failure import Failed, Failure
from secbench.loading.content import Content
from secbench.loading.dependencies import DependencyFinder
from secbench.loading.kinds import Plugin
from secbench.loading.packing import Packed, files_digest, pack
from secbench.planning.calls import Call
from secbench.planning.instances import named_files, resolved


@dataclass(frozen=True, eq=False, kw_only=True)
class Part:
    """A value that many cells may share, or the `failure` that took its place."""

    value: Any = None
    digest: str = ""  # of the value alone
    key: str = ""  # of the value, and of the code and the files behind it
    packed: Packed | None = None  # the value as it is sent to workers
    failure: Failure | None = None


class Parts:
    """Makes the parts of one plan. Without a `finder`, they stay in this process."""

    def __init__(self, finder: DependencyFinder | None, folder: Path) -> None:
        self._finder, self._folder = finder, folder
        self._packed: dict[str, Packed] = {}
        self._files_of = cache(lambda call: files_digest(named_files(call, folder)))
        self.fingerprints: dict[Plugin, str] = {}

    def of(self, what: str, value: Any, call: Call | None = None) -> Part:
        """Return a value's part. Its key covers the files that the arguments of `call` name."""
        content = Content(value)
        if self._finder is None:
            return Part(value=value, digest=content.digest, key=content.digest)
        try:
            packed = self._packed.get(content.digest) or pack(value, self._finder, content)
        except InputError:
            raise
        except Exception as error:
            cause = f"the {what} cannot be sent to a worker: {cause_of(error)}"
            return Part(value=value, digest=content.digest, failure=Failure("error", cause))
        self._packed[content.digest] = packed
        key = digest(packed.key, self._files_of(call) if call else "")
        return Part(value=value, digest=content.digest, key=key, packed=packed)

    def of_call(self, call: Call, *more: Any) -> Part:
        """Return the part whose value is a tuple: the plugin, its arguments and `more`."""
        self.fingerprint(call.plugin)
        value = (call.plugin.target, resolved(call.arguments, self._folder), *more)
        return self.of(call.plugin.kind, value, call)

    def fingerprint(self, plugin: Plugin) -> None:
        """Note a plugin for the manifest."""
        if self._finder and plugin not in self.fingerprints:
            self.fingerprints[plugin] = self.of(plugin.kind, plugin.target).key


def raise_any_failure(*parts: Part) -> None:
    for part in parts:
        if part.failure:
            raise Failed(part.failure)
