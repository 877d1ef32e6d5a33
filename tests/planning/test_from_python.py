"""Every entry point takes the same Python objects in place of tables."""

import pickle
import warnings

import pytest

import secbench

FREE = {"generator": "free", "n": 3}


class AtMostTwo(secbench.Matroid):
    def __init__(self, n: int = 4):
        super().__init__(n)

    def is_independent(self, elements):
        return len(elements) <= 2


@secbench.generator("ladder")
def ladder(rng, n: int = 3):
    return secbench.Instance(AtMostTwo(n), range(1, n + 1))


@secbench.weight_law("twos")
def twos(rng, n):
    return [2] * n


def elements_in_evaluate(instance):
    return len(secbench.evaluate("first-fit", instance, trials=1).elements)


def elements_in_trace(instance):
    return len(secbench.trace("first-fit", instance).arrivals)


@pytest.mark.parametrize("elements_in", [elements_in_evaluate, elements_in_trace])
@pytest.mark.parametrize(
    ("instance", "n"),
    [
        (AtMostTwo, 4),
        (AtMostTwo(5), 5),
        ({"matroid": AtMostTwo, "n": 3}, 3),
        ({"matroid": AtMostTwo(6), "weights": twos}, 6),
        ({"matroid": "dual", "of": {"matroid": AtMostTwo, "n": 7}}, 7),
        (ladder, 3),
        ({"generator": ladder, "n": 5}, 5),
    ],
)
def test_an_instance_may_be_given_in_each_form(elements_in, instance, n):
    assert elements_in(instance) == n
    assert not AtMostTwo.family


def test_an_object_gives_the_instance_that_its_name_gives():
    named = secbench.matroid("AtMostTwo")(type("AtMostTwo", (AtMostTwo,), {}))
    by_name = secbench.make_instance(matroid="AtMostTwo", n=3, plugins=[named])
    assert secbench.make_instance(matroid=AtMostTwo, n=3).weights.tolist() == list(by_name.weights)
    assert secbench.make_instance(**FREE, weights=twos).weights.tolist() == [2, 2, 2]


@pytest.mark.parametrize(
    ("algorithm", "instance", "complaint"),
    [
        (3, FREE, "3 is no algorithm. Give a name"),
        ("singla", 3, "3 is no instance. Give a secbench.Instance"),
        (ladder, FREE, "ladder> is no algorithm"),
        ("singla", {"matroid": ladder}, "ladder> is no matroid"),
        ("singla", {"matroid": len}, "is no matroid"),
    ],
)
def test_an_object_of_another_kind_is_refused(algorithm, instance, complaint):
    with pytest.raises(secbench.InputError, match=complaint):
        secbench.evaluate(algorithm, instance)


def test_parameters_that_replace_an_algorithms_own_are_pointed_out():
    rule = {"name": "dynamic-thinning", "p": 0.3}
    with pytest.warns(RuntimeWarning, match=r"p = 0\.6, which replaces the 0\.3"):
        results = secbench.evaluate(rule, FREE, trials=1, parameters={"p": 0.6})
    assert results.summary["algorithm.p"].tolist() == [0.6]
    with warnings.catch_warnings(action="error"):
        secbench.evaluate(rule, FREE, trials=100, parameters={"p": 0.3})


def test_control_characters_in_a_label_reach_neither_markdown_nor_html(tmp_path):
    rule = {"name": "first-fit", "label": "red\x1b[31m"}
    folder = secbench.evaluate(rule, FREE | {"label": "bell\x07"}, trials=5).save(tmp_path)
    for file in [folder / "report.html", *folder.glob("tables/*"), *folder.glob("figures/*.txt")]:
        assert not {0x1B, 0x07} & set(file.read_bytes()), file.name
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert "red?[31m" in page
    assert f"measured with secbench {secbench.__version__}" in page


def test_tables_that_are_made_when_read_outlast_pickling_and_stay_the_same_objects():
    results = secbench.evaluate("singla", FREE, trials=5, metrics="accepted")
    copied = pickle.loads(pickle.dumps(results))
    assert results.elements is results.elements
    for name in ("elements", "metrics", "claims", "worst"):
        assert len(getattr(copied, name)) and getattr(copied, name).equals(getattr(results, name))
