"""The command line. Commands import their work when called, so that --help stays quick."""

import atexit
import gc
import signal
import sys
import warnings
from typing import Annotated

import typer

import secbench
from secbench.cli import (
    best,
    check,
    console,
    listing,
    new,
    report,
    run,
    search,
    show,
    trace,
    tune,
    verify,
)
from secbench.compiled import active_engine
from secbench.errors import InputError

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command("run")(run.run)
app.command("report")(report.report)
app.command("verify")(verify.verify)
app.command("list")(listing.list_plugins)
app.command("show")(show.show)
app.command("new")(new.new)
app.command("check")(check.check)
app.command("search")(search.search)
app.command("best")(best.best)
app.command("tune")(tune.tune)
app.command("trace")(trace.trace)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"secbench {secbench.__version__} ({active_engine()} engine)")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and engine.")
    ] = False,
) -> None:
    """Benchmark matroid secretary algorithms."""


def main() -> None:
    """Run the command line. Bad input ends in a message and exit code 2."""
    console.prepare()
    # Searching pandas and matplotlib for garbage, as they load and at the exit, costs a quarter of
    # a short run.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    warnings.showwarning = lambda message, *_, **__: console.tell(f"warning: {message}")
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # as a batch system ends a job
    try:
        app(prog_name="secbench")
    except InputError as error:
        console.tell(f"error: {error}")
        sys.exit(2)
