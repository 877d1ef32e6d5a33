"""What a release promises, as JSON values.

`python tests/release/snapshot.py FOLDER`, with that release installed, writes its fixtures from
the folder's counts.toml and small.toml.
"""

import inspect
import json
import sys
from pathlib import Path

import typer.main

import secbench
import secbench.testing
from secbench.cli import app


def seeded_counts(results):
    accepted = results.elements.groupby("cell")["accepted"].agg(list)
    return {
        row.cell: [row.algorithm_variant, row.instance_variant, row.status, accepted.get(row.cell)]
        for row in results.summary.itertuples()
    }


def seeded_means(results):
    """Return what the counts leave open: the weights that were dealt, and the metrics."""
    means = results.summary.query("status == 'ok'").set_index("cell")
    means = means.filter(regex=r"^(weight_fraction|optimum_weight|metric\.[a-z-]+)$")
    return {cell: [float(f"{mean:.12g}") for mean in row] for cell, row in means.iterrows()}


def arguments_of(function):
    """Return [name, kind, default] for each argument."""
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def public_names():
    offered = {name: getattr(secbench, name) for name in secbench.__all__}
    offered["testing.assert_passes"] = secbench.testing.assert_passes
    return {
        "functions": {k: arguments_of(v) for k, v in offered.items() if inspect.isfunction(v)},
        "members": {
            k: members_of(v)
            for k, v in offered.items()
            if isinstance(v, type) and not issubclass(v, Exception)
        },
        "returned": {
            name: members_of(kind)
            for name, function in offered.items()
            if inspect.isfunction(function) and (kind := class_returned_by(function))
        },
        "names": sorted(offered),
        "flags": {
            name: sorted(flag for option in command.params for flag in option.opts)
            for name, command in typer.main.get_command(app).commands.items()
        },
    }


def class_returned_by(function):
    kind = function.__annotations__.get("return")
    return kind if isinstance(kind, type) and kind.__module__.startswith("secbench") else None


def members_of(cls):
    names = {*dir(cls), *getattr(cls, "__dataclass_fields__", ())}
    return sorted(name for name in names if not name.startswith("_"))


def write(path, values):
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in values.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    from tempfile import TemporaryDirectory

    folder = Path(sys.argv[1])
    with TemporaryDirectory() as scratch:
        results = secbench.run(folder / "counts.toml", out=scratch, jobs=2)
    write(folder / "counts.json", seeded_counts(results))
    write(folder / "means.json", seeded_means(results))
    secbench.run(folder / "small.toml", out=folder / "report")
    write(folder / "names.json", public_names())
