"""cloudpickle, taught two things that notebooks need."""

import io
import marshal
from collections.abc import Callable
from functools import _lru_cache_wrapper, lru_cache
from types import CodeType
from typing import Any

import cloudpickle

from secbench.errors import source_name
from secbench.loading.content import is_importable


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, obj: Any) -> Any:
        if isinstance(obj, CodeType):  # cloudpickle would drop the file's name, which errors show
            return marshal.loads, (marshal.dumps(_renamed(obj)),)
        if isinstance(obj, _lru_cache_wrapper) and not is_importable(obj):
            return _cached, (obj.__wrapped__, obj.cache_parameters())
        return super().reducer_override(obj)


def pickled(obj: object) -> bytes:
    file = io.BytesIO()
    _Pickler(file).dump(obj)
    return file.getvalue()


def _renamed(code: CodeType) -> CodeType:
    constants = tuple(_renamed(c) if isinstance(c, CodeType) else c for c in code.co_consts)
    return code.replace(co_filename=source_name(code.co_filename), co_consts=constants)


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)
