"""A plugin's parameters, read from its signature and validated by pydantic."""

import inspect
import sys
import typing
from collections.abc import Callable, Collection, Generator, Iterable, Iterator
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from itertools import islice
from types import SimpleNamespace
from typing import Annotated, Any

from pydantic import ConfigDict, TypeAdapter, ValidationError
from pydantic.fields import FieldInfo

from secbench.errors import InputError, brief, suggest
from secbench.limits import MAX_ELEMENTS
from secbench.model.plugins import WeightLaw

REQUIRED: Any = inspect.Parameter.empty
_CONFIG = ConfigDict(arbitrary_types_allowed=True, allow_inf_nan=False)
_SIGNS = {"gt": ">", "ge": "≥", "lt": "<", "le": "≤"}
_TYPE_WORDS = {
    "integer": "whole number",
    "string": "text",
    "boolean": "true or false",
    "object": "table",
    "weightlaw": "weight law",
}


class _Final(InputError):
    """A plugin's own refusal of a whole list, which is then not tried as a grid axis."""


@dataclass(frozen=True)
class Parameter:
    """A named, typed value that an experiment may set."""

    name: str
    annotation: Any
    default: Any = REQUIRED

    @cached_property
    def _adapter(self) -> TypeAdapter[Any]:
        return TypeAdapter(tuple[self.annotation], config=_CONFIG)  # type: ignore[name-defined]

    @cached_property
    def _is_lazy(self) -> bool:
        origins = (typing.get_origin(part) or part for part in _parts(self.annotation))
        return any(origin is Iterable or origin is Generator for origin in origins)

    def mentions(self, wanted: type) -> bool:
        """Say whether the type, or a part of it, is `wanted` or a subclass."""
        parts = (typing.get_origin(part) or part for part in _parts(self.annotation))
        return any(isinstance(part, type) and issubclass(part, wanted) for part in parts)

    def validated(self, value: Any) -> Any:
        """Return the value in the declared type, or raise InputError."""
        try:
            (result,) = self._adapter.validate_python((value,))
            result = _listed(result) if self._is_lazy else result
        except ValidationError as error:
            is_list = isinstance(value, list) and self.takes_lists()
            for problem in error.errors() if is_list else ():
                is_of_the_whole = not any(isinstance(step, int) for step in problem["loc"][1:])
                own = problem.get("ctx", {}).get("error")
                if is_of_the_whole and isinstance(own, InputError):
                    raise _Final(str(own)) from None
            raise InputError(self._complaint(error)) from None
        # pydantic would read true as 1.
        if _booleans(value) > _booleans(result):
            raise InputError(f"true or false will not do. Expected: {self.expected()}.")
        return result

    def axis(self, value: Any) -> list[Any]:
        """Return the values that a grid takes: one, or several where a list is not itself one."""
        try:
            return [self.validated(value)]
        except InputError as refusal:
            if isinstance(refusal, _Final):
                raise
            if not isinstance(value, list):
                if isinstance(value, str | bytes | dict) or not isinstance(value, Collection):
                    raise
                return self.axis(value.tolist() if hasattr(value, "tolist") else list(value))
            if not value:
                raise InputError("an empty list makes an empty grid. Give a value.") from None
            if self.takes_lists():
                try:
                    return [self.validated(item) for item in value]
                except InputError:
                    pass  # the list was meant as one value, so the first complaint is the apt one
                raise
        return [self.validated(item) for item in value]

    def expected(self) -> str:
        """Return the type and range in words."""
        return _in_words(self._schema)

    @cached_property
    def _schema(self) -> dict[str, Any]:
        from pydantic.json_schema import GenerateJsonSchema

        class Lenient(GenerateJsonSchema):
            def is_instance_schema(self, schema: Any) -> dict[str, Any]:
                return {"type": schema["cls"].__name__.lower()}

            def handle_invalid_for_json_schema(self, schema: Any, why: str) -> dict[str, Any]:
                return {}

        whole = self._adapter.json_schema(schema_generator=Lenient)
        return dict(_inlined(whole["prefixItems"][0], whole.get("$defs", {})))

    def takes_lists(self) -> bool:
        return any(s.get("type") == "array" for s in self._schema.get("anyOf", [self._schema]))

    def _complaint(self, error: ValidationError) -> str:
        # Of a union's complaints, the deepest comes from the alternative that was meant.
        problem = max(error.errors(), key=lambda problem: len(problem["loc"]))
        indices = [step for step in problem["loc"][1:] if isinstance(step, int)]
        where = f"item {indices[0] + 1}: " if indices else ""
        given = problem["input"]
        if problem["type"] == "literal_error" and isinstance(given, str):
            words = [part for part in _parts(self.annotation) if isinstance(part, str)]
            return f'{where}unknown value "{given}". {suggest(given, words)}'
        if problem["type"] == "enum":
            return f"{where}unknown value {brief(given)}. Choose {problem['ctx']['expected']}."
        if problem["type"] == "value_error":
            return f"{where}{problem['msg'].removeprefix('Value error, ')}"
        return f"{where}{brief(given)} will not do. Expected: {self.expected()}."

    def __str__(self) -> str:
        if self.default is REQUIRED:
            return f"{self.name}: {self.expected()}"
        if self.default is None:
            return f"{self.name}: {self.expected()} (optional)"
        default = self.default.value if isinstance(self.default, Enum) else self.default
        default = default.name if isinstance(default, WeightLaw) else default
        shown = f"{default:.6g}" if isinstance(default, float) else brief(default)
        return f"{self.name}: {self.expected()} (default {shown})"


def signature_of(target: Callable[..., Any]) -> inspect.Signature:
    """Return a signature, even if an annotation names what only type checkers import."""
    if sys.version_info >= (3, 14):
        from annotationlib import Format

        return inspect.signature(target, annotation_format=Format.FORWARDREF)
    return inspect.signature(target)


def parameters_of(target: Callable[..., Any], skip: int) -> dict[str, Parameter]:
    """Return the parameters of a function or class, after the `skip` that secbench supplies."""
    signature = signature_of(target)
    listed = list(signature.parameters.values())
    if len(listed) < skip or any(p.kind is p.KEYWORD_ONLY for p in listed[:skip]):
        raise TypeError(f"its signature {signature} lacks the arguments that secbench passes")
    function = inspect.unwrap(target.__init__ if isinstance(target, type) else target)  # type: ignore[misc]
    namespace = getattr(getattr(function, "func", function), "__globals__", {})
    return {
        p.name: _parameter(p, namespace)
        for p in listed[skip:]
        if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)
    }


def _parameter(given: inspect.Parameter, namespace: dict[str, Any]) -> Parameter:
    annotation, default = given.annotation, given.default
    try:
        annotation = _resolved(annotation, namespace)
    except NameError as error:
        raise TypeError(
            f'the type of its parameter "{given.name}" is needed to check values, but {error}.'
            " Import that at the top of the file, outside any TYPE_CHECKING block."
        ) from None
    plain = default.default if isinstance(default, FieldInfo) else default
    if annotation is REQUIRED:
        guesses = {bool: bool, int: int | float, float: float, str: str}
        annotation = guesses.get(type(plain), Any)
    if isinstance(default, FieldInfo):
        annotation = Annotated[annotation, *default.metadata] if default.metadata else annotation
        plain = (
            REQUIRED if default.is_required() else default.get_default(call_default_factory=True)
        )
    return Parameter(given.name, annotation, plain)


def _resolved(annotation: Any, namespace: dict[str, Any]) -> Any:
    """Return an annotation with each name in quotes looked up, however deep it lies."""
    if not any(isinstance(part, str | typing.ForwardRef) for part in _parts(annotation)):
        return annotation
    holder = SimpleNamespace(__annotations__={"it": annotation})
    return typing.get_type_hints(holder, namespace, include_extras=True)["it"]


def _parts(annotation: Any) -> Iterator[Any]:
    yield annotation
    for argument in typing.get_args(annotation):
        yield from _parts(argument)


def _listed(value: Any) -> Any:
    """pydantic makes an iterator of an Iterable, and the first trial would use that up."""
    if type(value).__name__ == "ValidatorIterator":
        value = list(islice(value, MAX_ELEMENTS + 1))
        if len(value) > MAX_ELEMENTS:
            raise InputError(f"it has more than {MAX_ELEMENTS:,} items. Give a shorter list.")
    if type(value) is dict:
        return {key: _listed(item) for key, item in value.items()}
    return type(value)(map(_listed, value)) if type(value) in (list, tuple) else value


def _booleans(value: Any) -> int:
    if isinstance(value, list | tuple):
        return sum(map(_booleans, value))
    return isinstance(value, bool)


def _inlined(schema: Any, definitions: dict[str, Any]) -> Any:
    """Return a schema with each reference, as to an Enum, replaced by what it refers to."""
    if isinstance(schema, list):
        return [_inlined(part, definitions) for part in schema]
    if not isinstance(schema, dict):
        return schema
    if "$ref" in schema:
        return definitions.get(schema["$ref"].rpartition("/")[2], {})
    return {key: _inlined(part, definitions) for key, part in schema.items()}


def _in_words(schema: dict[str, Any]) -> str:
    if "enum" in schema or "const" in schema:
        return " or ".join(f'"{value}"' for value in schema.get("enum") or [schema["const"]])
    if "anyOf" in schema:
        kind = " or ".join(
            dict.fromkeys(_in_words(s) for s in schema["anyOf"] if s.get("type") != "null")
        )
    elif schema.get("type") == "array":
        pair = len(schema.get("prefixItems", ())) == 2
        kind = "pair" if pair else f"list of ({_in_words(schema.get('items') or {})})"
    else:
        kind = "path" if "path" in schema.get("format", "") else schema.get("type", "any value")
        kind = _TYPE_WORDS.get(kind, kind)
    names = {"exclusiveMinimum": "gt", "minimum": "ge", "exclusiveMaximum": "lt", "maximum": "le"}
    bounds = {names.get(key, key): value for key, value in schema.items()}
    limits = [f"{sign} {bounds[key]:,.10g}" for key, sign in _SIGNS.items() if key in bounds]
    return f"{kind} {' and '.join(limits)}".strip()
