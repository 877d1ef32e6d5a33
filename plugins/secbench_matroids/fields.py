"""Prime fields and the rationals: turning what users write into exact integer vectors."""

import random
from collections.abc import Mapping
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from math import gcd, lcm
from numbers import Integral
from typing import Literal, TypeAlias

import secbench

Field: TypeAlias = int | Literal["rationals"]

_MOST_EXPONENT = 1000
_MOST_PRIME_BITS = 1024
_SMALL_PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41)


def characteristic(field: Field) -> int:
    """Return a field's prime, or 0 for the rationals."""
    if field == "rationals":
        return 0
    if isinstance(field, int | Integral) and int(field).bit_length() > _MOST_PRIME_BITS:
        raise secbench.InputError(f"field is too large. Use a prime below 2^{_MOST_PRIME_BITS}.")
    if not (isinstance(field, int | Integral) and is_prime(int(field))):
        raise secbench.InputError(
            f'field is {field!r}, which is no prime. Use a prime such as 2 or 3, or "rationals".'
        )
    return int(field)


def exact(entry: object, prime: int) -> int | Fraction:
    """Return an entry as it is written: 0.1 is one tenth, and "1/3" one third."""
    if isinstance(entry, int | Integral):
        return int(entry)
    text, value = str(entry), None
    with suppress(ArithmeticError, ValueError):
        if "/" in text or abs(Decimal(text).adjusted()) <= _MOST_EXPONENT:
            value = Fraction(text)
    if value is None:
        raise secbench.InputError(
            f'"{text[:40]}" will not do as an entry. Write a number such as 2, 0.25 or "1/3",'
            f" with an exponent of at most {_MOST_EXPONENT}."
        )
    if value.denominator == 1:
        return value.numerator
    if prime:
        raise secbench.InputError(
            f'{text} is no element of GF({prime}). Use whole numbers, or field = "rationals".'
        )
    return value


def integer_vector(entries: Mapping[int, object], prime: int) -> dict[int, int]:
    """Return the non-zero entries of a multiple of this vector that has whole entries."""
    values = {row: exact(entry, prime) for row, entry in entries.items()}
    scale = lcm(*(value.denominator for value in values.values()))
    return reduced({row: int(value * scale) for row, value in values.items()}, prime)


def reduced(vector: dict[int, int], prime: int) -> dict[int, int]:
    """Drop a vector's zeros, and shorten the rest: modulo the prime, or by their common factor."""
    if prime:
        return {row: value % prime for row, value in vector.items() if value % prime}
    common = gcd(*vector.values())
    return {row: value // common for row, value in vector.items() if value}


def is_prime(number: int) -> bool:
    """Miller–Rabin. The small primes decide all below 3·10^24; above, it errs once in 4^40."""
    if number < 2 or any(number % prime == 0 for prime in _SMALL_PRIMES):
        return number in _SMALL_PRIMES
    twos = ((number - 1) & (1 - number)).bit_length() - 1
    coins = random.Random(number)
    for base in (*_SMALL_PRIMES, *(coins.randrange(2, number - 1) for _ in range(40))):
        powers = [pow(base, (number - 1) >> twos, number)]
        powers += [pow(powers[0], 1 << i, number) for i in range(1, twos)]
        if powers[0] != 1 and number - 1 not in powers:
            return False
    return True
