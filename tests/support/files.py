"""Following the advice of a refusal to read a file."""

import re
import tomllib

import secbench


def offered_keys(refusal):
    lines = re.findall(r"^  (\w+ = .*)$", refusal, re.MULTILINE)
    return [tomllib.loads(f"keys = {{{line}}}")["keys"] for line in lines]


def outcomes(make=secbench.make_instance, **table):
    """Return "" and the instance, or else the refusal and the instance of each advice in it."""
    try:
        return "", [make(**table)]
    except secbench.InputError as error:
        refusal = str(error)
    return refusal, [make(**table | keys) for keys in offered_keys(refusal)]
