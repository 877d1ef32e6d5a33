"""`secbench list`."""

import inspect
import shutil
import sys
import textwrap
from typing import TYPE_CHECKING, Annotated, get_args

import typer

import secbench
from secbench.cli.console import printable, tell
from secbench.cli.options import PluginFiles
from secbench.compiled import active_engine
from secbench.errors import InputError, suggest

if TYPE_CHECKING:
    from secbench.loading.kinds import Plugin
    from secbench.loading.registry import Registry

_WIDEST_NAME = 24  # a longer name pushes on its own description, and not all the others
_WIDEST_TEXT = 100


def list_plugins(
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME]", help="Show this plugin in detail.")
    ] = None,
    plugin: PluginFiles = None,
) -> None:
    """List the plugins, or show one with its parameters, guarantee and origin."""
    from secbench.loading.registry import load_registry

    registry = load_registry(plugin or ())
    for failure in registry.failures:
        tell(f"warning: {failure}")
    if name is None:
        _print_overview(registry)
    else:
        print("\n\n".join(map(_details, _called(registry, name))))


def _print_overview(registry: "Registry") -> None:
    from rich.text import Text

    from secbench.loading.kinds import Kind

    for kind in get_args(Kind):
        print(f"{kind.capitalize()}s")
        plugins = registry.of_kind(kind)
        width = min(max((len(found.name) for found in plugins), default=0), _WIDEST_NAME)
        for found in plugins:
            line = Text(printable(f"  {found.name:{width}}  {found.description}".rstrip()))
            if sys.stdout.isatty():
                line.truncate(shutil.get_terminal_size().columns, overflow="ellipsis")
            print(line.plain)
        print()
    print(f"secbench {secbench.__version__}, {active_engine()} engine")
    print("For parameters, guarantee and source: secbench list NAME")


def _called(registry: "Registry", name: str) -> list["Plugin"]:
    """Return the plugins with this name. Plugins of different kinds may share one."""
    plugins = registry.plugins.values()
    if found := [plugin for plugin in plugins if plugin.name == name]:
        return found
    advice = suggest(name, (plugin.name for plugin in plugins))
    raise InputError(f'no plugin is called "{name}". {advice} See: secbench list')


def _details(plugin: "Plugin") -> str:
    width = min(shutil.get_terminal_size().columns, _WIDEST_TEXT)

    def wrapped(text: str, indent: int) -> str:
        return textwrap.fill(
            printable(" ".join(text.split())),
            width,
            initial_indent="  ",
            subsequent_indent=" " * indent,
            break_on_hyphens=False,
            break_long_words=False,
        )

    paragraphs = inspect.cleandoc(plugin.target.__doc__ or "").split("\n\n")
    prose = [wrapped(text, 2) for text in paragraphs if text and not text.startswith(">>>")]
    facts = "\n".join(wrapped(fact, 6) for fact in _facts(plugin))
    return "\n\n".join([f"{printable(plugin.name)} ({plugin.kind})", *prose, facts])


def _facts(plugin: "Plugin") -> list[str]:
    from secbench.model.claims import information_model

    facts = [f"parameter {parameter}" for parameter in plugin.parameters.values()]
    if plugin.kind == "algorithm":
        facts += [
            f"guarantee: {_guarantee(plugin)}",
            f"information: {information_model(plugin.target)}",
            f"records: {', '.join(plugin.target.records) or 'none'}",
            f"families: {', '.join(plugin.target.families) or 'all'}",
        ]
    elif plugin.kind == "setting":
        facts.append(f"advice: {', '.join(plugin.target.advice) or 'none'}")
    elif plugin.kind == "metric":
        metric = plugin.target
        ends = ((metric.low, metric.low_on), (metric.high, metric.high_on))
        low, high = ("what the instance allows" if on else f"{end:g}" for end, on in ends)
        facts += [f"range: {low} to {high}", f"better: {metric.better}"]
    elif plugin.kind == "suite":
        facts.append(f"tables of instances: {len(plugin.target.tables)}")
    return [*facts, f"origin: {plugin.origin}"]


def _guarantee(plugin: "Plugin") -> str:
    from secbench.model.claims import claim_of

    claim = plugin.target.guarantee
    if isinstance(claim, secbench.Guarantee | None):
        return str(claim or "none")
    rule = (inspect.getdoc(claim) or "").split("\n\n")[0]
    defaults = {name: parameter.default for name, parameter in plugin.parameters.items()}
    try:
        # A claim that gets by without an instance is the same on all of them.
        fixed = claim_of(plugin.target, None, defaults)  # type: ignore[arg-type]
    except Exception:
        fixed = None
    return f"{fixed} at the defaults. {rule}" if fixed else rule or "depends on the instance"
