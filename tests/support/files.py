"""Following the advice of a refusal to read a file."""

import re
import tomllib
import warnings

import secbench


def offered_keys(refusal):
    lines = re.findall(r"^  (\w+ = .*)$", refusal, re.MULTILINE)
    return [tomllib.loads(f"keys = {{{line}}}")["keys"] for line in lines]


def doubts(make=secbench.make_instance, **table):
    """Return the warnings about a file that loads, and the other keys that its note names."""
    with warnings.catch_warnings(record=True) as warned:
        warnings.simplefilter("always")
        note = make(**table).note
    named = re.findall(r'give (\w+ = (?:\w+|"[^"]*"))', note)
    ours = [str(warning.message) for warning in warned if "importlib" not in warning.filename]
    return ours, [tomllib.loads(key) for key in named]


def outcomes(make=secbench.make_instance, **table):
    """Return "" and the instance, or else the refusal and the instance of each advice in it."""
    try:
        return "", [make(**table)]
    except secbench.InputError as error:
        refusal = str(error)
    return refusal, [make(**table | keys) for keys in offered_keys(refusal)]
