"""`secbench list`."""

import inspect
import shutil
import textwrap
from typing import TYPE_CHECKING, get_args

import secbench
from secbench.cli.console import printable, tell
from secbench.cli.options import PluginFiles
from secbench.compiled import active_engine

if TYPE_CHECKING:
    from secbench.loading.registry import Plugin


def list_plugins(plugin: PluginFiles = None) -> None:
    """Show every plugin with its parameters, guarantee and origin."""
    from secbench.loading.registry import Kind, load_registry

    registry = load_registry(plugin or ())
    width = min(shutil.get_terminal_size().columns, 100)
    for kind in get_args(Kind):
        print(f"{kind.capitalize()}s\n")
        for found in registry.of_kind(kind):
            print(f"  {printable(found.name)}")
            for line in filter(None, _facts(found)):
                indents = {"initial_indent": " " * 4, "subsequent_indent": " " * 8}
                print(textwrap.fill(printable(line), width, break_on_hyphens=False, **indents))  # type: ignore[arg-type]
            print()
    print(f"secbench {secbench.__version__}, {active_engine()} engine")
    for failure in registry.failures:
        tell(f"warning: {failure}")


def _facts(plugin: "Plugin") -> list[str]:
    from secbench.model.plugins import information_model

    facts = [plugin.description, *(f"parameter {p}" for p in plugin.parameters.values())]
    if plugin.kind == "algorithm":
        facts += [
            f"guarantee: {_guarantee(plugin)}",
            f"information: {information_model(plugin.target)}",
            f"families: {', '.join(plugin.target.families) or 'all'}",
        ]
    return [*facts, f"origin: {plugin.origin}"]


def _guarantee(plugin: "Plugin") -> str:
    from secbench.model.plugins import claim_of

    claim = plugin.target.guarantee
    if not callable(claim):
        return str(claim or "none")
    rule = " ".join((inspect.getdoc(claim) or "").split("\n\n")[0].split())
    defaults = {name: parameter.default for name, parameter in plugin.parameters.items()}
    try:
        # A claim that gets by without an instance is the same on all of them.
        return f"{claim_of(plugin.target, None, defaults) or 'none'} at the defaults. {rule}"  # type: ignore[arg-type]
    except Exception:
        return rule or "depends on the instance"
