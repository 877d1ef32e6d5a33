"""Packing an object for a worker, together with the code that it needs, and naming its content."""

import pickle
import sys
from contextlib import suppress
from functools import partial
from importlib import import_module
from typing import Any, NamedTuple

from secbench.loading import inputs
from secbench.loading.content import Content
from secbench.loading.dependencies import DependencyFinder, locate, release_of, text_digest
from secbench.loading.installed import is_shipped
from secbench.loading.module_state import adopt
from secbench.loading.pickling import pickled
from secbench.loading.sources import LOCAL, Source


class Packed(NamedTuple):
    """`payload` is what travels, and `digest` names it on the way.

    `key` is the same in every process for the same content, code and module variables.
    `watched` names the modules whose own reading of files a worker notes.
    """

    digest: str
    payload: bytes
    key: str
    watched: frozenset[str]


class MissingCode(Exception):
    """A worker lacks a plugin or one of its libraries, or has another version of it."""


def pack(obj: object, finder: DependencyFinder, content: Content | None = None) -> Packed:
    """Pickle an object with the local modules that it may import."""
    content = content or Content(obj)
    needed = finder.find(frozenset(content.modules))
    own = {*needed.local, *needed.installed, *content.modules - finder.known(content.modules)}
    watched = frozenset(name for name in own if not is_shipped(name))
    code = (needed.local, LOCAL.folders, needed.installed, needed.states, sorted(watched))
    payload = pickle.dumps((*code, needed.libraries, pickled(obj)))
    key = text_digest(f"{content.digest} {needed.digest}".encode())
    return Packed(text_digest(payload), payload, key, watched)


_adopted: set[tuple[str, bytes]] = set()


def unpack(payload: bytes) -> Any:
    """Return the packed object, once this process is known to have the same code for it."""
    local, folders, installed, states, watched, libraries, body = pickle.loads(payload)
    for name, digest in sorted(installed.items()):
        source = _installed_source(name)
        if source is None:
            raise MissingCode(f"lacks the plugin module {name}")
        if text_digest(source.text) != digest:
            raise MissingCode(f"has another version of the plugin module {name}")
    for name, wanted in sorted(libraries.items()):
        if not _are_alike(found := release_of(name), wanted):
            has = f"has version {found} of" if found else "lacks"
            raise MissingCode(f"{has} {name}, which a plugin imports, and the driver has {wanted}")
    inputs.watch(watched)
    LOCAL.serve(local, folders)
    for name, state in states.items():
        if (name, state) not in _adopted:
            _adopted.add((name, state))
            if name in installed or name in sys.modules:
                _adopt(state, import_module(name))
            else:  # it may never be needed, and importing a user's module may do anything
                LOCAL.after_import[name] = partial(_adopt, state)
    return pickle.loads(body)


def _are_alike(first: str, second: str) -> bool:
    """One wheel may come from an index here, and there from a file, which adds its hash."""
    if ("(" in first) == ("(" in second):
        return first == second
    return first.partition(" (")[0] == second.partition(" (")[0]


def _installed_source(name: str) -> Source | None:
    if (source := locate(name)) is None and "." in name:
        with suppress(ImportError):  # a package may add to its __path__ as it is imported
            import_module(name.partition(".")[0])
            return locate(name)
    return source


def _adopt(state: bytes, module: Any) -> None:
    adopt(module, pickle.loads(state))
