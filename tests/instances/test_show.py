"""`secbench show`."""

import pytest

import secbench
from secbench.cli.show import show
from support.commands import write

ROUTES = "from,to,km,fare\nash,elm,1,70\nelm,oak,2,90\noak,ash,3,80\n"


def lines_of(capsys):
    return [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]


def test_a_data_file_is_shown_once_its_question_is_answered(tmp_path, capsys):
    path = write(tmp_path / "routes.csv", ROUTES)
    with pytest.raises(secbench.InputError, match="--set KEY=VALUE"):
        show(path)
    show(path, settings=['weight_column="fare"'])
    lines = lines_of(capsys)
    assert lines[0].startswith("routes.csv: 3 elements, rank 2. ")
    assert '"from"' in lines[0] and '"fare"' in lines[0]
    assert lines[1] == "The optimum has 2 elements and weight 170."
    assert lines[lines.index("The first elements:") + 1] == "0 ash–elm 70 no"
    assert lines[lines.index("The heaviest elements:") + 1] == "1 elm–oak 90 yes"


def test_the_keys_choose_the_generator(tmp_path, capsys):
    show(write(tmp_path / "routes.csv", ROUTES), settings=["capacity=1", "weight_column=km"])
    lines = lines_of(capsys)
    assert lines[0].startswith("routes.csv: 3 elements, rank 1. ")
    assert lines[-1].startswith("The generator is table-file.")


def test_an_experiments_instances_are_those_that_it_would_play(tmp_path, capsys):
    write(tmp_path / "sub/routes.csv", ROUTES)
    experiment = """
        seed = 7
        [[instances]]
        generator = "graph-file"
        path = "routes.csv"
        weight_column = ["km", "fare"]
        [[instances]]
        generator = "free"
        n = 1
    """
    show(write(tmp_path / "sub/e.toml", experiment))
    lines = lines_of(capsys)
    assert [line.partition(":")[0] for line in lines if ", rank" in line] == [
        "graph-file (weight_column=km)",
        "graph-file (weight_column=fare)",
        "free",
    ]
    (weight,) = secbench.make_instance(generator="free", n=1, seed=7).weights
    assert f"0 0 {weight:.10g} yes" in lines
    assert any(line.startswith('The weights are drawn from "uniform".') for line in lines)
