"""The copies of an experiment, its plugin files and its data that a report holds in sources/.

They lie there as they lay to each other, so that relative paths still lead to them.
"""

import hashlib
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from secbench.analysis.frames import Played
from secbench.engine.tally import Tally
from secbench.errors import InputError, brief
from secbench.limits import MAX_KEPT_BYTES, MAX_KEPT_FILES, MAX_TRIALS
from secbench.loading.dependencies import locate
from secbench.loading.installed import plugin_entry_points
from secbench.loading.sources import LOCAL
from secbench.planning.grid import Plan
from secbench.planning.instances import found_path

SOURCES = "sources"
_METADATA = (".dist-info", ".egg-info")


@dataclass(frozen=True)
class KeptFile:
    """A file that the run used. One that `is_included` has a copy at `path` in the report."""

    path: str
    role: str
    size: int
    sha256: str
    is_included: bool


@dataclass(frozen=True)
class KeptFiles:
    """The manifest's entry "sources". Its paths are relative to the report's folder."""

    experiment: str
    files: list[KeptFile]
    working_folder: str
    trials: int | None = None  # of --trials
    plugins: list[str] = field(default_factory=list)  # of --plugin
    import_folders: list[str] = field(default_factory=list)  # that were on sys.path
    redirects: dict[str, str] = field(default_factory=dict)  # a path as written, and its copy
    packages: list[str] = field(default_factory=list)  # installed ones whose plugins were used
    missing: list[str] = field(default_factory=list)  # why the run cannot be repeated from these

    @classmethod
    def of(cls, manifest: Mapping[str, Any]) -> "KeptFiles | None":
        """Return a manifest's entry, once it is known that none of its paths leaves sources/."""
        if manifest.get(SOURCES) is None:
            return None
        try:
            kept = TypeAdapter(cls).validate_python(manifest[SOURCES])
        except ValidationError as error:
            place = ".".join(map(str, [SOURCES, *error.errors()[0]["loc"]]))
            raise InputError(f"the manifest is damaged at {place}. Get the report anew.") from None
        folders = [kept.working_folder, *kept.import_folders, *kept.redirects.values()]
        for path in [kept.experiment, *kept.plugins, *folders, *(f.path for f in kept.files)]:
            if not is_kept_name(path):
                raise InputError(
                    f"the manifest names {brief(path, 200)}, which lies outside the report's"
                    f" folder {SOURCES}. secbench never writes that, so get the report anew."
                )
        return kept


def is_kept_name(name: str) -> bool:
    """Say whether a name can lead only to a place in sources/, on this system."""
    first, *steps = re.split(r"[/\\]", name)
    is_drive = os.name == "nt" and ":" in name
    return first == SOURCES and not is_drive and all(s.strip(". ") and "\0" not in s for s in steps)


def is_inside(folder: Path, name: str) -> bool:
    return Path(os.path.realpath(folder / name)).is_relative_to(os.path.realpath(folder))


def inside(folder: Path, name: str) -> Path:
    """Return the path of a report's file, or raise InputError if a link leads out of the report."""
    path = folder / name
    if not is_inside(folder, name):
        raise InputError(f"{path} is a link that leaves the folder. Put the file itself there.")
    return path


def copies_in(folder: Path | None, manifest: Mapping[str, Any]) -> dict[str, bytes]:
    """Return the kept files that an earlier report still has, for one that is drawn from it."""
    copies = {}
    with suppress(InputError):
        kept = KeptFiles.of(manifest)
        for file in kept.files if kept and folder else ():
            with suppress(OSError, InputError):
                if folder and file.is_included and (path := inside(folder, file.path)).is_file():
                    copies[file.path] = path.read_bytes()
    return copies


def refuse_running_in_place(experiment: Path, folder: Path) -> None:
    if experiment.resolve().is_relative_to(folder.resolve() / SOURCES):
        raise InputError(
            f"{experiment} lies in {folder / SOURCES}, which the new report would replace. Choose"
            " another folder with --out."
        )


def files_to_keep(
    plan: Plan, played: list[Played], plugin_files: list[Path], report: Path
) -> tuple[dict[str, Any], dict[str, bytes]]:
    """Return the manifest's entry for a run of an experiment file, and the copies by name."""
    experiment = plan.experiment
    assert experiment.path is not None
    home, here = experiment.folder.resolve(), Path.cwd().resolve()
    main, plugins = home / experiment.path.name, [p.expanduser().resolve() for p in plugin_files]
    code = {_real(source.path): source.text for source in plan.modules.values()}
    code[main] = experiment.text.encode()
    written = {Path(p): (home / Path(p).expanduser()).resolve() for p in experiment.plugins}
    written |= {p: _real(found_path(p, home)) for p in plan.named_paths if isinstance(p, Path)}
    import_folders = {
        _real(source.path).parents[name.count(".") + source.is_package]
        for name, source in plan.modules.items()
        if name not in LOCAL.sources
    }
    missing, data = list(_beyond_copying(plan)), _files_among(plan.named_states)
    try:
        project = Path(os.path.commonpath([path.parent for path in code]))
        read = {
            p: s
            for p, s in read_by_plugins(plan, played).items()
            if p not in code and p not in data
        }
        read = _fit_to_hand_on(read, project, here, missing)
        uses_here = any(isinstance(path, str) for path in plan.named_paths)
        here = here if uses_here or any(path.is_relative_to(here) for path in read) else home
        parents = [path.parent for path in (*code, *data, *read, *written.values())]
        root = Path(os.path.commonpath([*parents, here, *import_folders]))
    except ValueError:
        why = "its files lie on different drives. Move them to one."
        return asdict(KeptFiles(SOURCES, [], SOURCES, missing=[why])), {}

    def name_of(path: Path) -> str:
        return Path(SOURCES, path.relative_to(root)).as_posix()

    roles = dict.fromkeys(code, "module") | {main: "experiment"}
    roles |= dict.fromkeys(code.keys() & {*plugins, *written.values()}, "plugin")
    data = {p: s for p, s in (data | read).items() if not p.is_relative_to(report.resolve())}
    files: list[KeptFile] = []
    copies = {}
    room = MAX_KEPT_BYTES if experiment.keep_sources else -1
    for path, size, sha256, content in _contents(code, data, room):
        if len(files) == MAX_KEPT_FILES:
            missing.append(f"it uses more than {MAX_KEPT_FILES:,} files. Join them into fewer.")
            break
        if not is_kept_name(name := name_of(path)):
            missing.append(f"{path} has a name that other systems cannot hold. Rename it.")
            continue
        files.append(KeptFile(name, roles.get(path, "data"), size, sha256, content is not None))
        if content is not None:
            copies[name] = content
    kept = KeptFiles(
        experiment=name_of(main),
        files=files,
        working_folder=name_of(here),
        trials=None if experiment.most_trials == MAX_TRIALS else experiment.most_trials,
        plugins=[name_of(path) for path in plugins],
        import_folders=sorted(map(name_of, import_folders)),
        redirects={
            path.as_posix(): name_of(found)
            for path, found in sorted(written.items())
            if path.is_absolute() or home / path != found
        },
        packages=sorted({p.origin.package for p in plan.fingerprints} - {"", "secbench"}),
        missing=missing,
    )
    return asdict(kept), copies


def read_by_plugins(plan: Plan, played: list[Played]) -> dict[Path, str]:
    """Return the hash of each file that plugin code opened by itself."""
    tallies = [cell.outcome for cell in played if isinstance(cell.outcome, Tally)]
    read = _files_among(plan.inputs, *(tally.inputs for tally in tallies))
    installed = _plugin_packages() if read else []
    return {
        path: state
        for path, state in read.items()
        if not any(map(path.is_relative_to, installed)) and path.parent.suffix not in _METADATA
    }


def _plugin_packages() -> list[Path]:
    """Return where those lie. `make_instance` loads them all, and an editable one is no library."""
    tops = {entry.module.partition(".")[0] for entry in plugin_entry_points()}
    sources = filter(None, map(locate, tops))
    return [_real(s.path).parent if s.is_package else _real(s.path) for s in sources]


def _files_among(*inputs: Mapping[str, str]) -> dict[Path, str]:
    """Return the hash of each file that is among some inputs, and existed."""
    return {
        _real(name.removeprefix("file:")): state
        for states in inputs
        for name, state in states.items()
        if name.startswith("file:") and state != "missing"
    }


def is_hidden(path: Path) -> bool:
    return any(step.startswith(".") for step in path.parts)


def _beyond_copying(plan: Plan) -> Iterator[str]:
    for plugin in plan.fingerprints:
        if plugin.origin.is_python:
            yield (
                f'the {plugin.kind} "{plugin.name}" was given from Python, as in a notebook, so the'
                " report lacks its source. Put it in a plugin file, and name that in plugins."
            )
    for text in sorted(path for path in plan.named_paths if isinstance(path, str)):
        if Path(text).is_absolute():
            yield (
                f"{text} is given to a parameter of type str, so no copy can stand in for it. Give"
                " that parameter the type pathlib.Path."
            )


def _fit_to_hand_on(
    read: dict[Path, str], project: Path, here: Path, missing: list[str]
) -> dict[Path, str]:
    """Return those files that the author would expect in a report, and name the others as missing.

    A hidden file may hold a secret. One in the home folder is a library's, and is passed over.
    """
    fit = {}
    for path, state in read.items():
        base = next((base for base in (project, here) if path.is_relative_to(base)), None)
        if base and not is_hidden(path.relative_to(base)):
            fit[path] = state
        elif not is_hidden(path) or (base == project and not Path.home().is_relative_to(project)):
            missing.append(
                f"a plugin opens {path} by itself, and a file that is hidden or lies elsewhere is"
                " not copied unasked. Pass it in a parameter of type pathlib.Path."
            )
    return fit


def _contents(
    code: dict[Path, bytes], data: dict[Path, str], room: int
) -> Iterator[tuple[Path, int, str, bytes | None]]:
    """Yield each file with its size, its hash and, while there is room, what the run read in it."""
    for path, text in sorted(code.items()):
        fits = len(text) <= room
        room -= len(text) * fits
        yield path, len(text), _sha256(text), text if fits else None
    sizes = {path: path.stat().st_size for path in data if path not in code and path.is_file()}
    for path, size in sorted(sizes.items(), key=lambda item: (item[1], item[0])):
        content = None
        with suppress(OSError):
            if size <= room and _sha256(now := path.read_bytes()) == data[path]:
                content, room = now, room - size
        yield path, size, data[path], content


def _real(path: str | Path) -> Path:
    """A file that is a link keeps its own name, since readers go by its ending."""
    path = Path(path)
    return path.resolve() if path.name in ("", "..") else path.parent.resolve() / path.name


def _sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
