"""Algorithms that break rules, crash, or do not repeat, and some that only look as if they did."""

import copy
import functools
import os
import random
import sys
import time
from random import getrandbits

import numpy as np

import secbench

UNSEEDED = np.random.default_rng()
SEEDED = random.Random(1)
PLAYED = []
FIRST_ANSWER = {}


def coin_from_a_default(game, tosses=[]):  # noqa: B006
    tosses.append(None)
    return len(tosses) % 3 == 0


def coin_from_a_global(game):
    PLAYED.append(None)
    return len(PLAYED) % 3 == 0


@functools.cache
def is_odd(n):
    return n % 2 == 1


COINS = {
    "global": lambda game: random.random() < 0.5,
    "imported": lambda game: getrandbits(1),
    "unused": lambda game: random.random() < 2,
    "numpy": lambda game: np.random.rand() < 0.5,
    "fresh-numpy": lambda game: np.random.default_rng().random() < 0.5,
    "fresh": lambda game: random.Random().random() < 0.5,
    "kept-unseeded": lambda game: UNSEEDED.random() < 0.5,
    "urandom": lambda game: os.urandom(1)[0] < 128,
    "clock": lambda game: random.Random(int(time.time()) + game.n).random() < 0.5,
    "kept-seeded": lambda game: SEEDED.random() < 0.5,
    "module": coin_from_a_global,
    "default": coin_from_a_default,
    "impure-cache": lambda game: FIRST_ANSWER.setdefault(game.n, game.rng.random() < 0.5),
    "pure-cache": lambda game: is_odd(game.n),
    "derived": lambda game: np.random.RandomState(game.rng.getrandbits(32)).rand() < 0.5,
    "copied": lambda game: copy.deepcopy(game.rng).random() < 0.5,
    "timed": lambda game: time.perf_counter() > 0 and game.rng.random() < 0.5,
}


@secbench.algorithm("tosser", families=["uniform"])
def tosser(game, coin: str):
    for e in game:
        if COINS[coin](game) and game.can_accept(e):
            game.accept(e)


@secbench.algorithm("breaker")
def breaker(game, how: str):
    if how == "empty":
        max(game.sample(1))
    for e in game:
        if how == "dependent":
            game.accept(e)  # unasked
        elif e == 3 and how == "peek":
            game.heavier(e, e + 1)
        elif e == 3 and how == "exit":
            sys.exit(0)
        elif e == 3 and how == "die":
            os.abort()
        elif e == 3 and how == "hang":
            while True:
                time.sleep(0.01)
        elif e == 3 and how == "rare" and game.rng.random() < 0.002:
            secret = 41 + 1
            raise ZeroDivisionError(secret - 42)


@secbench.hookimpl
def secbench_algorithms():
    return [tosser, breaker]
