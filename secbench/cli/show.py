"""`secbench show`."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from secbench.cli import options
from secbench.cli.console import print_table, printable
from secbench.errors import InputError, at
from secbench.failure import Failed

if TYPE_CHECKING:
    from secbench.loading.registry import Registry
    from secbench.model.instance import Instance
    from secbench.planning.experiment import Experiment

_ELEMENTS_SHOWN = 5


def show(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="An experiment's TOML file, or a data file.")
    ],
    seed: Annotated[int | None, typer.Option(metavar="N", help="Replaces the file's seed.")] = None,
    plugin: options.PluginFiles = None,
    settings: options.Parameters = None,
) -> None:
    """Describe an experiment's instances, or a data file, and play nothing.

    --set gives a key of an [[instances]] table. A data file is read as a graph, unless a key such
    as generator=table-file or group_column=region says otherwise. Exits 2 for bad input.
    """
    from secbench.planning.experiment import Experiment, read_experiment
    from secbench.running import overridden, registry_for

    file, keys = file.expanduser(), options.parameters_from(settings)
    is_experiment = _is_experiment(file)
    experiment = overridden(read_experiment(file) if is_experiment else Experiment(), None, seed)
    registry = registry_for(experiment, plugin or ())
    if not is_experiment:
        _show_data(file, keys, experiment, registry)
        return
    with at(file):
        if not experiment.instances:
            raise InputError("there is nothing to show. Add an [[instances]] table.")
        for number, table in enumerate(experiment.instances, 1):
            with at(f"instances[{number}]"):
                for title, instance, origin in _instances(table | keys, experiment, registry):
                    _print(title, instance, origin)


def _is_experiment(file: Path) -> bool:
    if file.suffix.lower() == ".toml" or not file.is_file():
        return file.suffix.lower() == ".toml"
    try:
        with file.open("rb") as opened:
            return b"[[instances]]" in opened.read(1 << 16)
    except OSError:
        return False  # the reader says why


def _show_data(
    file: Path, keys: dict[str, Any], experiment: "Experiment", registry: "Registry"
) -> None:
    """Read a file with the first generator that takes a path and these keys."""
    from secbench.loading.kinds import INSTANCE_KEYS

    readers = [plugin for plugin in registry.of_kind("generator") if "path" in plugin.parameters]
    if not readers:
        raise InputError("no generator reads files. See: secbench list")
    readers.sort(key=lambda reader: len(keys.keys() - {*reader.parameters, *INSTANCE_KEYS}))
    table = {"generator": readers[0].name, "path": file, "label": file.name} | keys
    others = " or ".join(f"--set generator={reader.name}" for reader in readers[1:])
    remark = f"The generator is {readers[0].name}. For another kind of file, add {others}."
    remark = remark if others and "generator" not in keys else ""
    try:
        for title, instance, origin in _instances(table, experiment, registry):
            _print(title, instance, origin)
    except InputError as error:
        raise InputError(f"{error}\nGive keys here as --set KEY=VALUE. {remark}".strip()) from None
    if remark:
        print(remark)


def _instances(
    table: dict[str, Any], experiment: "Experiment", registry: "Registry"
) -> Iterator[tuple[str, "Instance", str]]:
    """Yield a table's instances, each with its title and the origin of its weights."""
    from secbench.planning.axiom_screen import screened
    from secbench.planning.calls import Call, shown_arguments
    from secbench.planning.choices import instance_choices
    from secbench.planning.guard import Guard
    from secbench.planning.instances import build_instance

    choices = instance_choices(table, registry, "")
    keys = [
        (shown_arguments(choice.source) if isinstance(choice.source, Call) else {})
        | {"draw": choice.draw}
        for choice in choices
    ]
    varying = {name for own in keys for name in own if own[name] != keys[0].get(name, own[name])}
    for choice, own in zip(choices, keys, strict=True):
        variant = ", ".join(f"{name}={own[name]}" for name in own if name in varying)
        try:
            place = (experiment.seed, experiment.folder, registry)
            instance, origin = Guard().call(build_instance, choice, *place)
            Guard().call(screened, instance)
        except Failed as failed:
            raise InputError(failed.failure.message) from None
        yield f"{choice.label} ({variant})" if variant else choice.label, instance, origin


def _print(title: str, instance: "Instance", origin: str) -> None:
    from secbench.model.instance import optimum_weight, size_in_words, weights_of

    weights, optimum = weights_of(instance), set(instance.optimum.tolist())

    def rows(heading: str, elements: Iterable[int]) -> Iterator[list[str]]:
        yield [heading]
        for e in elements:
            yield [str(e), instance.names[e], f"{weights[e]:.10g}", "yes" if e in optimum else "no"]

    line = f"{title}: {size_in_words(instance)}. {instance.note}"
    print(printable(line.strip()))
    drawn = "" if origin == "given" else f'The weights are drawn from "{origin}". '
    total = f"{optimum_weight(instance):.10g}"
    print(printable(f"{drawn}The optimum has {len(optimum):,} elements and weight {total}."))
    first = rows("The first elements:", range(min(instance.n, _ELEMENTS_SHOWN)))
    heaviest = rows("The heaviest elements:", instance.order[:_ELEMENTS_SHOWN].tolist())
    print_table(["element", "name", "weight", "optimal"], [*first, *heaviest])
    print()
