"""cloudpickle, taught what scripts and notebooks need."""

import io
import marshal
from collections.abc import Callable
from functools import _lru_cache_wrapper, lru_cache
from types import CodeType
from typing import Any
from weakref import WeakSet

import cloudpickle

from secbench.errors import source_name
from secbench.loading.content import Content, is_importable

# Classes that travel by value: those that this process defined, and those that it was sent.
_OWN: WeakSet[type] = WeakSet()
_RECEIVED: WeakSet[type] = WeakSet()


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def __init__(self, file: io.BytesIO, classes: set[type]) -> None:
        super().__init__(file)
        self._classes = classes

    def reducer_override(self, obj: Any) -> Any:
        if isinstance(obj, CodeType):  # cloudpickle would drop the file's name, which errors show
            return marshal.loads, (marshal.dumps(_renamed(obj)),)
        if isinstance(obj, _lru_cache_wrapper) and not is_importable(obj):
            return _cached, (obj.__wrapped__, obj.cache_parameters())
        reduced = super().reducer_override(obj)
        if isinstance(obj, type) and isinstance(reduced, tuple) and len(reduced) == 6:
            self._classes.add(obj)
            if obj not in _RECEIVED:
                _OWN.add(obj)
            make, arguments, state, _, _, fill = reduced
            return make, arguments, (fill, state), None, None, _fill_unless_own
        return reduced


def pickled(obj: object, classes: set[type] | None = None) -> bytes:
    """Pickle an object, and add to `classes` those that go with it by value."""
    file = io.BytesIO()
    _Pickler(file, set() if classes is None else classes).dump(obj)
    return file.getvalue()


def received_classes() -> dict[type, str]:
    """Return the classes that this process was sent, each with a digest of its present state."""
    return {cls: Content(cls).digest for cls in list(_RECEIVED)}


def _fill_unless_own(cls: type, filling: tuple[Callable[[type, Any], None], Any]) -> None:
    """Leave a class alone when it comes home.

    cloudpickle finds the original and would overwrite its members with the copies, whose methods
    see the globals as they were when the class left.
    """
    if cls not in _OWN:
        _RECEIVED.add(cls)
        fill, state = filling
        fill(cls, state)


def _renamed(code: CodeType) -> CodeType:
    constants = tuple(_renamed(c) if isinstance(c, CodeType) else c for c in code.co_consts)
    return code.replace(co_filename=source_name(code.co_filename), co_consts=constants)


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)
