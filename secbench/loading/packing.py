"""Packing an object for a worker, together with the code that it needs."""

import dis
import io
import pickle
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import cloudpickle

from secbench.loading.dependencies import DependencyFinder, locate, text_digest
from secbench.loading.sources import LOCAL
from secbench.model.plugins import NamedFunction


class Packed(NamedTuple):
    """`payload` is what travels. `code` has a digest or version of each module behind it."""

    digest: str
    payload: bytes
    pickle_digest: str
    code: dict[str, str]


class MissingCode(Exception):
    """A worker lacks a plugin, or has another version of it."""


class _ModuleNoter(cloudpickle.Pickler):  # type: ignore[misc]
    """Notes the module of everything that it pickles."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.modules: set[str] = set()

    def reducer_override(self, obj: object) -> Any:
        if isinstance(obj, ModuleType):
            self.modules.add(obj.__name__)
        elif isinstance(obj, type | FunctionType | NamedFunction):
            named = obj.function if isinstance(obj, NamedFunction) else obj
            self.modules.add(getattr(named, "__module__", None) or "__main__")
        elif isinstance(obj, CodeType):  # of a function with no file, which may import when called
            self.modules.update(_imported_by(obj))
        return super().reducer_override(obj)


def _imported_by(code: CodeType) -> Iterator[str]:
    module = ""
    for instruction in dis.get_instructions(code):
        if instruction.opname == "IMPORT_NAME" and (module := instruction.argval):
            yield module
        elif instruction.opname == "IMPORT_FROM" and module:
            yield f"{module}.{instruction.argval}"


def pack(obj: object, finder: DependencyFinder, also: frozenset[str] = frozenset()) -> Packed:
    """Pickle an object with the local modules that it, or the modules `also`, may import."""
    file = io.BytesIO()
    pickler = _ModuleNoter(file)
    pickler.dump(obj)
    needed = finder.find(frozenset(pickler.modules) | also)
    payload = pickle.dumps((needed.local, needed.installed, file.getvalue()))
    return Packed(text_digest(payload), payload, text_digest(file.getvalue()), needed.digests())


def unpack(payload: bytes) -> Any:
    """Return the packed object, once this process is known to have the same code for it."""
    local, installed, pickled = pickle.loads(payload)
    for name, digest in sorted(installed.items()):
        source = locate(name)
        if source is None:
            raise MissingCode(f"lacks the plugin module {name}")
        if text_digest(source.text) != digest:
            raise MissingCode(f"has another version of the plugin module {name}")
    LOCAL.serve(local)
    return pickle.loads(pickled)
