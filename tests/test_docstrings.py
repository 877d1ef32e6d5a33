"""Every public function has an example, and the examples of all public names run."""

import doctest
import inspect

import pytest

import secbench
import secbench.testing

PUBLIC = {name: getattr(secbench, name) for name in secbench.__all__} | {
    f"testing.{name}": value
    for name, value in vars(secbench.testing).items()
    if getattr(value, "__module__", "") == "secbench.testing"
}
OURS = {
    name: value
    for name, value in PUBLIC.items()
    if inspect.isfunction(value) or inspect.isclass(value)
}


@pytest.mark.reports
@pytest.mark.parametrize("name", OURS)
def test_docstring(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    value = OURS[name]
    assert value.__doc__
    tests = [test for test in doctest.DocTestFinder().find(value, name) if test.examples]
    assert tests or inspect.isclass(value), "a public function needs an example"
    runner = doctest.DocTestRunner()
    assert [runner.run(test).failed for test in tests] == [0] * len(tests)
