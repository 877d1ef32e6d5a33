"""Importing modules from source text, never from a cache that an edit may have outdated."""

import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from importlib.util import find_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType

from secbench.errors import InputError


@dataclass(frozen=True)
class Source(Loader):
    """A module's text, and the file that it came from."""

    path: str
    text: bytes

    @property
    def is_package(self) -> bool:
        return Path(self.path).name == "__init__.py"

    def exec_module(self, module: ModuleType) -> None:
        exec(compile(self.text, self.path, "exec", dont_inherit=True), module.__dict__)
        if finish := LOCAL.after_import.pop(module.__name__, None):
            finish(module)


def source_at(stem: Path) -> Source | None:
    """Return the package `stem`, the module `stem`.py, or a bare folder of modules."""
    try:
        # A disk that ignores case would take the class pk.Ladder for the module pk/ladder.py.
        listed = {path.name for path in stem.parent.iterdir()}
    except OSError:
        return None
    is_folder, module = stem.name in listed, stem.with_name(stem.name + ".py")
    for path in [stem / "__init__.py"] * is_folder + [module] * (module.name in listed):
        if path.is_file():
            return Source(str(path), path.read_bytes())
    is_bare = is_folder and any(stem.glob("*.py"))
    return Source(str(stem / "__init__.py"), b"") if is_bare else None


class LocalModules:
    """Import finder for plugin files and the helper modules beside them."""

    def __init__(self) -> None:
        self.sources: dict[str, Source] = {}
        self.folders: list[Path] = []
        self.loaded_by: dict[str, set[str]] = {}  # what each plugin file imported as it ran
        self.after_import: dict[str, Callable[[ModuleType], None]] = {}
        self._asking_others = False

    def reset(self) -> None:
        """Forget all local modules, so that the next import reads them afresh."""
        for name in self.sources:
            sys.modules.pop(name, None)
        self.sources.clear()
        self.folders.clear()
        self.loaded_by.clear()

    def serve(self, sources: Mapping[str, Source], folders: Iterable[Path] = ()) -> None:
        """Let these texts stand for their modules, as a worker does with what it is sent."""
        self.sources.update(sources)
        self.folders += [folder for folder in folders if folder not in self.folders]
        if self not in sys.meta_path:
            sys.meta_path.insert(0, self)

    def load_file(self, path: Path) -> ModuleType:
        """Run a plugin file. Its folder is searched for the modules that it imports."""
        name = "_secbench_file_" + "".join(c if c.isalnum() else "_" for c in path.stem)
        while name in self.sources:
            name += "_"
        self.serve({name: Source(str(path), path.read_bytes())})
        if path.parent not in self.folders:
            self.folders.append(path.parent)
            self._evict_modules_from(path.parent)
        before = set(self.sources)
        module = import_module(name)
        self.loaded_by[name] = self.sources.keys() - before
        return module

    def check_unambiguous(self) -> None:
        """Refuse a helper's name that means different things to different plugin files."""
        for name in [name for name in self.sources if "." not in name]:
            found = [source for folder in self.folders if (source := source_at(folder / name))]
            if len({source.text for source in found}) > 1:
                paths = " and ".join(source.path for source in found)
                raise InputError(f'two helper modules are called "{name}": {paths}. Rename one.')

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        source = self.sources.get(name) or self._on_disk(name)
        if source is None:
            return None
        self.sources[name] = source
        folders = [str(Path(source.path).parent)] if source.is_package else None
        return spec_from_file_location(
            name, source.path, loader=source, submodule_search_locations=folders
        )

    def _on_disk(self, name: str) -> Source | None:
        parent, _, last = name.rpartition(".")
        if parent:
            package = self.sources.get(parent)
            return source_at(Path(package.path).parent / last) if package else None
        if self._asking_others or name.startswith("secbench") or name in sys.stdlib_module_names:
            return None
        source = next(filter(None, (source_at(folder / name) for folder in self.folders)), None)
        if source is None:
            return None
        self._asking_others = True  # a file beside a plugin must not hide an installed package
        try:
            other = find_spec(name)
        finally:
            self._asking_others = False
        hides = other and other.origin and Path(other.origin).resolve() != Path(source.path)
        return None if hides else source

    def _evict_modules_from(self, folder: Path) -> None:
        """Drop helpers that the caller imported itself, perhaps before an edit."""
        for name, module in list(sys.modules.items()):
            file = getattr(module, "__dict__", {}).get("__file__")
            if isinstance(file, str) and file.startswith(str(folder)):
                stem = folder.joinpath(*name.split("."))
                ours = name.startswith("secbench") or name in self.sources or name == "__main__"
                if not ours and Path(file) in (stem / "__init__.py", stem.with_suffix(".py")):
                    del sys.modules[name]


LOCAL = LocalModules()
