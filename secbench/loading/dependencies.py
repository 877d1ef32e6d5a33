"""Finding the source that a plugin depends on, without running it."""

import ast
import hashlib
import pickle
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache
from importlib import metadata
from importlib.machinery import EXTENSION_SUFFIXES
from importlib.util import find_spec, resolve_name
from pathlib import Path

from secbench.loading import module_state
from secbench.loading.installed import installs, is_shipped, plugin_entry_points
from secbench.loading.sources import LOCAL, Source, source_at
from secbench.moved import MOVED


@dataclass
class Dependencies:
    """The modules behind some code, by name.

    `local` ones are sent to workers, and `installed` ones must be there with this digest. `states`
    holds the pickled variables of those that the user's own process imported. `versions` has
    whatever else tells one version from another: of libraries, binaries and variables. A worker
    must have the same `libraries`, each with its `release_of`.
    """

    local: dict[str, Source] = field(default_factory=dict)
    installed: dict[str, str] = field(default_factory=dict)
    states: dict[str, bytes] = field(default_factory=dict)
    versions: dict[str, str] = field(default_factory=dict)
    libraries: dict[str, str] = field(default_factory=dict)

    @cached_property
    def digest(self) -> str:
        local = {name: text_digest(source.text) for name, source in self.local.items()}
        parts = [sorted(part.items()) for part in (local, self.installed, self.versions)]
        return text_digest(ascii(parts).encode())

    @property
    def users_digest(self) -> str:
        """The digest without what comes with secbench, and without libraries from an index."""
        installed = {name: d for name, d in self.installed.items() if not is_shipped(name)}
        versions = {
            name: version
            for name, version in (self.versions | self.libraries).items()
            if "(" in version or not (name in self.libraries or is_shipped(name.split()[0]))
        }
        return Dependencies(self.local, installed, versions=versions).digest


class DependencyFinder:
    """Follows imports. It looks at each module once, so use one finder for one run."""

    def __init__(self) -> None:
        self._plugin_packages = {_top(entry.module) for entry in plugin_entry_points()}
        self._locate = cache(locate)
        self._binary = cache(_binary_of)
        self._imports_of = cache(self._read_imports)
        self._state_of = cache(self._read_state)
        self.find = cache(self._find)

    def known(self, names: Iterable[str]) -> set[str]:
        """Return those modules that are Python's, secbench's or a library's."""
        return {name for name in names if _is_ours(name) or self._is_library(_top(name))}

    def _find(self, roots: frozenset[str]) -> Dependencies:
        found = Dependencies()
        waiting, seen = sorted(roots), set(roots)
        while waiting:
            fresh = set(self._note(waiting.pop(), found)) - seen
            seen |= fresh
            waiting += sorted(fresh)
        return found

    def _note(self, name: str, found: Dependencies) -> Iterable[str]:
        """Record one module, and return the modules to follow from it."""
        if name in MOVED:
            return [MOVED[name]]
        top = _top(name)
        if top == "__main__" or _is_ours(top):
            return ()
        if self._is_library(top):
            found.libraries[top] = release_of(top)
            found.versions[top] = _version(top) or found.libraries[top]
            return ()
        onward = [name.rpartition(".")[0] or name, *LOCAL.loaded_by.get(name, ())]
        if not is_shipped(top) and (binary := self._binary(name)):
            found.versions[f"{name} compiled"] = binary
            found.libraries[top] = release_of(top)
        source = self._locate(name)
        if source is None:
            return onward
        if top in self._plugin_packages and top not in LOCAL.sources:
            found.installed[name] = text_digest(source.text)
        else:
            found.local[name] = source
        if state := self._state_of(name):
            found.states[name], found.versions[f"{name} variables"], reached = state
            onward += reached
        return [*onward, *self._imports_of(name)]

    def _read_state(self, name: str) -> tuple[bytes, str, set[str]] | None:
        module, source = module_state.imported(name), self._locate(name)
        if module is None or source is None or name in LOCAL.sources:  # read afresh for each run
            return None
        module_state.refuse_if_edited(module, source.text)
        state, reached = module_state.state_of(module)
        digests = sorted((variable, digest) for variable, (digest, _) in state.items())
        return pickle.dumps(state), text_digest(ascii(digests).encode()), reached

    def _is_library(self, top: str) -> bool:
        if top in self._plugin_packages or top in LOCAL.sources or top == "__main__":
            return False
        if (source := self._locate(top)) is None:
            return not self._binary(top) and bool(_version(top))
        return _is_among_libraries(Path(source.path))

    def _read_imports(self, name: str) -> list[str]:
        source = self._locate(name)
        assert source is not None
        package = name if source.is_package else name.rpartition(".")[0]
        nodes = _importing_nodes(source.text)
        return [module for node in nodes for module in self._named_in(node, package)]

    def _named_in(self, node: ast.AST, package: str) -> Iterator[str]:
        match node:
            case ast.Import(names=names):
                yield from (alias.name for alias in names)
            case ast.ImportFrom(module=module, names=names, level=level):
                with suppress(ImportError):
                    base = resolve_name("." * level + (module or ""), package)
                    for member in (f"{base}.{alias.name}" for alias in names):
                        exists = member in MOVED or self._locate(member) or self._binary(member)
                        yield member if exists else base
            case ast.Call(
                func=ast.Attribute(attr="import_module") | ast.Name("import_module" | "__import__"),
                args=[ast.Constant(str(module)), *_],
            ) if not module.startswith("."):
                yield module


@lru_cache(maxsize=1024)
def _importing_nodes(text: bytes) -> list[ast.AST]:
    """Return the statements and calls that may import. Every run asks this of the same texts."""
    try:
        nodes = ast.walk(ast.parse(text))
    except (SyntaxError, ValueError):  # the import itself will report it
        return []
    kinds = (ast.Import, ast.ImportFrom, ast.Call)
    may_call = b"import_module" in text or b"__import__" in text
    return [node for node in nodes if isinstance(node, kinds if may_call else kinds[:2])]


def locate(name: str) -> Source | None:
    """Return a module's Python source, also where an extension was compiled from it."""
    if name in LOCAL.sources:
        return LOCAL.sources[name]
    stems = _stems(name)
    return next(filter(None, map(source_at, stems)), None)


def _stems(name: str) -> list[Path]:
    """Return where a module's file may lie, without its ending. Nothing is imported."""
    top, *rest = name.split(".")
    try:
        spec = find_spec(top)
    except (ImportError, ValueError):
        return []
    if spec is None:
        return []
    if spec.submodule_search_locations is not None:
        return [Path(folder, *rest) for folder in spec.submodule_search_locations]
    if rest or not spec.has_location or spec.origin is None:
        return []
    return [Path(spec.origin).with_name(Path(spec.origin).name.partition(".")[0])]


def _binary_of(name: str) -> str:
    """Return a digest of a compiled module that is no library's, or ""."""
    for stem in _stems(name):
        for path in (stem.with_name(stem.name + suffix) for suffix in EXTENSION_SUFFIXES):
            if path.is_file() and ("." in name or not _is_among_libraries(path)):
                return text_digest(path.read_bytes())
    return ""


def _top(name: str) -> str:
    return name.partition(".")[0]


def _is_ours(name: str) -> bool:
    return _top(name) == "secbench" or _top(name) in sys.stdlib_module_names


def _is_among_libraries(path: Path) -> bool:
    return bool({"site-packages", "dist-packages"} & set(path.parts))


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


def release_of(top: str) -> str:
    """Return what tells a library's versions apart, and is the same on every machine.

    That is its number, and a hash if it was not installed from an index, or has no number.
    """
    if release := _versions(top, installs())[1]:
        return release
    source = locate(top)
    return (text_digest(source.text) if source else _binary_of(top))[:12]


def _version(top: str) -> str:
    return _versions(top, installs())[0]


@lru_cache(maxsize=1024)
def _versions(top: str, when: object) -> tuple[str, str]:
    """Return a library's version as this machine has it, and as any machine would."""
    try:
        found = [metadata.distribution(top)]
    except (metadata.PackageNotFoundError, ValueError):
        found = [d for n in _distributions().get(top, []) for d in metadata.distributions(name=n)]
    here, anywhere = [], []
    for distribution in found:
        here.append(version := distribution.version)
        anywhere.append(version)
        # One's own package is often installed again under the same number, so its files count.
        if distribution.read_text("direct_url.json") is not None:
            files = distribution.read_text("RECORD") or ""
            sources = [line for line in files.splitlines() if ".py," in line and line[:2] != ".."]
            here.append(text_digest(files.encode()))
            anywhere.append(f"({text_digest(ascii(sorted(sources)).encode())[:12]})")
    return " ".join(here), " ".join(anywhere)


_distributions = cache(metadata.packages_distributions)
