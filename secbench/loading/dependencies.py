"""Finding the source that a plugin depends on, without running it."""

import ast
import hashlib
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from importlib import metadata
from importlib.util import find_spec, resolve_name
from pathlib import Path

from secbench.loading.sources import LOCAL, Source, source_at


@dataclass
class Dependencies:
    """Modules by name: those sent to workers, those installed there, and libraries' versions."""

    local: dict[str, Source] = field(default_factory=dict)
    installed: dict[str, str] = field(default_factory=dict)
    libraries: dict[str, str] = field(default_factory=dict)

    def digests(self) -> dict[str, str]:
        local = {name: text_digest(source.text) for name, source in self.local.items()}
        return local | self.installed | self.libraries


class DependencyFinder:
    """Follows imports. It reads each file once, so use one finder for one run."""

    def __init__(self) -> None:
        self._plugin_packages = {
            entry.module.partition(".")[0] for entry in metadata.entry_points(group="secbench")
        }
        self._locate = cache(locate)
        self._imports_of = cache(self._read_imports)
        self.find = cache(self._find)

    def _find(self, roots: frozenset[str]) -> Dependencies:
        found = Dependencies()
        waiting, seen = list(roots), set(roots)
        while waiting:
            name = waiting.pop()
            fresh = set(self._note(name, found)) - seen
            seen |= fresh
            waiting += fresh
        return found

    def _note(self, name: str, found: Dependencies) -> Iterable[str]:
        """Record one module, and return the modules to follow from it."""
        top = name.partition(".")[0]
        if top in ("secbench", "__main__") or top in sys.stdlib_module_names:
            return ()
        if top not in self._plugin_packages and self._is_library(top):
            found.libraries[top] = _version(top)
            return ()
        source = self._locate(name)
        if source is None:
            return ()
        if top in self._plugin_packages and top not in LOCAL.sources:
            # Its package's __init__ is left out: that often imports every plugin in the package.
            found.installed[name] = text_digest(source.text)
            return self._imports_of(name)
        found.local[name] = source
        return [*self._imports_of(name), name.rpartition(".")[0] or name]

    def _is_library(self, top: str) -> bool:
        source = self._locate(top)
        if source is None or top in LOCAL.sources:
            return source is None and bool(_version(top))
        return bool({"site-packages", "dist-packages"} & set(Path(source.path).parts))

    def _read_imports(self, name: str) -> list[str]:
        source = self._locate(name)
        assert source is not None
        package = name if source.is_package else name.rpartition(".")[0]
        try:
            tree = ast.parse(source.text)
        except (SyntaxError, ValueError):  # the import itself will report it
            return []
        return [module for node in ast.walk(tree) for module in self._named_in(node, package)]

    def _named_in(self, node: ast.AST, package: str) -> Iterator[str]:
        match node:
            case ast.Import(names=names):
                yield from (alias.name for alias in names)
            case ast.ImportFrom(module=module, names=names, level=level):
                with suppress(ImportError):
                    base = resolve_name("." * level + (module or ""), package)
                    for member in (f"{base}.{alias.name}" for alias in names):
                        yield member if self._locate(member) else base
            case ast.Call(
                func=ast.Attribute(attr="import_module") | ast.Name("import_module" | "__import__"),
                args=[ast.Constant(str(module)), *_],
            ) if not module.startswith("."):
                yield module


def locate(name: str) -> Source | None:
    """Return a module's Python source, also where an extension was compiled from it."""
    if name in LOCAL.sources:
        return LOCAL.sources[name]
    top, *rest = name.split(".")
    try:
        spec = find_spec(top)
    except (ImportError, ValueError):
        return None
    if spec is None:
        return None
    if rest or spec.origin is None:
        stems = (Path(folder, *rest) for folder in spec.submodule_search_locations or ())
        return next(filter(None, map(source_at, stems)), None)
    path = Path(spec.origin)
    return Source(str(path), path.read_bytes()) if path.suffix == ".py" and path.is_file() else None


def text_digest(text: bytes) -> str:
    return hashlib.sha256(text).hexdigest()


@cache
def engine_digest() -> str:
    """Return a hash of the part of secbench that decides counts."""
    package = Path(__file__).parent.parent
    files = sorted(
        path
        for folder in ("model", "engine")
        for path in (package / folder).iterdir()
        if path.suffix in (".py", ".pxd")
    )
    return text_digest(b"".join(path.read_bytes() for path in files))


@cache
def _version(top: str) -> str:
    with suppress(metadata.PackageNotFoundError, ValueError):
        return metadata.version(top)
    return " ".join(map(metadata.version, _distributions().get(top, [])))


_distributions = cache(metadata.packages_distributions)
