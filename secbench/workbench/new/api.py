"""`secbench.scaffold`."""

import keyword
import re
import sys
from importlib.util import find_spec
from os import PathLike
from os.path import lexists
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from secbench.errors import InputError, suggest
from secbench.loading.kinds import WORKBENCH_KINDS
from secbench.loading.registry import load_registry
from secbench.report.staging import staged

KINDS = (*WORKBENCH_KINDS, "experiment")

_LONGEST_NAME = 40
# The templates need these for themselves, as do pytest and pip.
_TAKEN = (
    "np",
    "range",
    "len",
    "list",
    "int",
    "float",
    "bool",
    "set",
    "max",
    "conftest",
    "pyproject",
    "tests",
)


def scaffold(
    kind: str, name: str, *, package: bool = False, out: str | PathLike[str] = "."
) -> list[Path]:
    """Write a working plugin and an experiment that uses it, as `secbench new` does.

    `kind` is "algorithm", "matroid", "constraint", "generator", "setting", "metric", "claim", or
    "experiment" for a grid alone. `package` makes an installable package with a test. Returns the
    files. If one exists, none is written.

    >>> import secbench, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     [file.name for file in secbench.scaffold("metric", "my-measure", out=folder)]
    ['my_measure.py', 'my-measure.toml']
    """
    _check(kind, name, package)
    module = module_name(name)
    if kind == "experiment":
        templates = {f"{name}.toml": "grid.toml"}
    elif package:
        templates = {
            f"{name}/src/{module}/__init__.py": f"{kind}.py",
            f"{name}/{name}.toml": "experiment.toml",
            f"{name}/pyproject.toml": "pyproject.toml",
            f"{name}/tests/test_{module}.py": "test.py",
        }
    else:
        templates = {f"{module}.py": f"{kind}.py", f"{name}.toml": "experiment.toml"}
    jinja = Environment(
        loader=PackageLoader("secbench.workbench.new"),
        undefined=StrictUndefined,
        keep_trailing_newline=True,
        trim_blocks=True,
    )
    class_name = module.title().replace("_", "").removesuffix(kind.title()) + kind.title()
    words = {"kind": kind, "name": name, "module": module, "package": package, "cls": class_name}
    files = {
        file: jinja.get_template(f"{template}.jinja").render(words)
        for file, template in templates.items()
    }
    _write_all(Path(out), files)
    return [Path(out, file) for file in files]


def module_name(name: str) -> str:
    return name.replace("-", "_").lower()


def _check(kind: str, name: str, package: bool) -> None:
    if kind not in KINDS:
        raise InputError(f'unknown kind "{kind}". {suggest(kind, KINDS)}')
    if kind == "experiment" and package:
        raise InputError("an experiment is one file. Leave out --package.")
    if len(name) > _LONGEST_NAME or not re.fullmatch(r"[A-Za-z]([-_]?[A-Za-z0-9])*", name):
        raise InputError(
            f"the name {name!r} will not do. Use up to {_LONGEST_NAME} ASCII letters, digits and"
            " hyphens, starting with a letter, as in my-rule."
        )
    if kind == "experiment":
        return
    module = module_name(name)
    if known := load_registry().plugins.get((kind, name)):  # type: ignore[arg-type]
        raise InputError(f'the {kind} "{name}" exists, in {known.origin}. Choose another name.')
    reserved = keyword.iskeyword(module) or module in (*_TAKEN, *sys.stdlib_module_names)
    if reserved or module.startswith("secbench") or _is_installed(module):
        raise InputError(f'Python already uses the name "{module}". Try my-{name}.')


def _is_installed(module: str) -> bool:
    spec = None if module in sys.modules else find_spec(module)
    origin = spec.origin if spec else getattr(sys.modules.get(module), "__file__", None)
    return bool(origin) and Path(str(origin)).parent.resolve() != Path.cwd().resolve()


def _write_all(folder: Path, files: dict[str, str]) -> None:
    for name in files:
        if lexists(folder / name):
            raise InputError(
                f"{folder / name} exists, so nothing was written. Choose another name, or another"
                " folder with --out."
            )
    with staged(folder) as stage:
        for name, text in files.items():
            stage.write(name, text)
        stage.publish()
