"""Small experiments, and reading what they wrote."""

import subprocess
import textwrap
import time
from contextlib import contextmanager

import pandas as pd
import psutil

from support.commands import SECBENCH, write

THINNING = '[[algorithms]]\nname = "dynamic-thinning"\n'
UNIFORM = '[[instances]]\nmatroid = "uniform"\nn = 8\nrank = 2\n'


def table(name):
    return f'[[algorithms]]\nname = "{name}"\n'


def plugin_text(name, body, decoration="", head=""):
    """Return a plugin file with one algorithm. Its body starts on line 6 if there is no head."""
    return (
        f"import os, sys, time, secbench\n{head}\n\n"
        f'@secbench.algorithm("{name}"{decoration})\n'
        "def rule(game):\n"
        f"{textwrap.indent(textwrap.dedent(body).strip(), '    ')}\n\n"
        "@secbench.hookimpl\n"
        "def secbench_algorithms():\n"
        "    return [rule]\n"
    )


def with_plugin(folder, name, body, top="", tables=THINNING + UNIFORM, **options):
    """Write a plugin file, and an experiment that runs it beside Dynamic Thinning."""
    write(folder / f"{name}.py", plugin_text(name, body, **options))
    return write(folder / "grid.toml", f'plugins = ["{name}.py"]\n{top}\n{table(name)}{tables}')


def summary_in(folder):
    return pd.read_csv(folder / "summary.csv")


def counts_in(folder):
    rows = pd.read_csv(folder / "elements.csv")
    assert len(rows), "no cell has a result"
    return {(row.cell, row.element): (row.accepted, row.trials) for row in rows.itertuples()}


@contextmanager
def start(*arguments, cwd, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
    with subprocess.Popen([*SECBENCH, *map(str, arguments)], cwd=cwd, **pipes, **options) as run:
        try:
            yield run
        finally:
            run.kill()


def wait_until(condition, what):
    """Wait for an event. The limit only keeps a broken build from hanging the suite."""
    limit = time.monotonic() + 180
    while not (found := condition()):
        assert time.monotonic() < limit, f"gave up waiting until {what}"
        time.sleep(0.02)
    return found


def is_gone(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def install(site, name, text):
    """Lay a module out as pip would, with its entry point."""
    write(site / f"{name}.py", text)
    write(site / f"{name}-1.0.dist-info/METADATA", f"Name: {name}\nVersion: 1.0\n")
    write(site / f"{name}-1.0.dist-info/entry_points.txt", f"[secbench]\n{name} = {name}\n")
    return {"PYTHONPATH": str(site)}
