"""The examples on matroids and files, those in the docstrings, and the reach of field.toml."""

import doctest
import pkgutil
import re
import tomllib
from importlib import import_module

import openpyxl
import pytest

import secbench
import secbench_matroids
from secbench.model.claims import advice_needed
from secbench_algorithms.hooks import secbench_algorithms
from secbench_matroids.hooks import secbench_matroids as families
from support.commands import ROOT, write


def test_the_tables_in_the_manual_run(tmp_path, monkeypatch):
    pytest.importorskip("matroid_database", reason="the catalogue extra is absent")
    page = "".join((ROOT / f"docs/{name}.md").read_text("utf-8") for name in ("matroids", "files"))
    write(tmp_path / "flights.csv", "from,to,count\na,b,1\n")
    write(tmp_path / "constraints.mtx", "%%MatrixMarket matrix array real general\n1 2\n1\n2\n")
    book = openpyxl.Workbook()
    book.active.append(["country", "income", "region"])
    book.active.append(["Chad", 925, "africa"])
    book.save(tmp_path / "countries.xlsx")
    tables = "".join(re.findall(r"```toml\n(.*?)```", page, re.DOTALL))
    monkeypatch.chdir(tmp_path)
    summary = secbench.evaluate("singla", tomllib.loads(tables)["instances"], trials=2).summary
    assert set(summary.status) == {"ok"}
    assert sum(summary.instance == "catalogue") == 38


def test_the_examples_in_the_families_docstrings_hold():
    modules = pkgutil.walk_packages(secbench_matroids.__path__, "secbench_matroids.")
    results = [doctest.testmod(import_module(module.name)) for module in modules]
    assert sum(result.attempted for result in results) >= len(families())
    assert not any(result.failed for result in results)


def plays_matroids(rule):
    return not rule.families or {"any", *(f.family for f in families())} & set(rule.families)


@pytest.mark.exhaustive
def test_the_field_has_every_algorithm_and_every_family():
    field = tomllib.loads((ROOT / "experiments/field.toml").read_text(encoding="utf-8"))
    summary = secbench.evaluate(field["algorithms"], field["instances"], trials=2).summary
    assert set(summary.status) == {"ok", "skipped"}
    played = set(summary.algorithm[summary.status == "ok"])
    unadvised = (r for r in secbench_algorithms() if plays_matroids(r) and not advice_needed(r))
    assert played == {rule.name for rule in unadvised} - {"subspace-loads"}  # for tiny instances
    reasons = " ".join(summary.message[summary.status == "skipped"])  # each names its matroid
    assert all(f"this is {family.family}" in reasons for family in families())
