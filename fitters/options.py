"""Rules for the values of fitters' options."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True, slots=True)
class Rule:
    """A test of an option's value, and the words that finish "it must be …"."""

    accepts: Callable[[Any], bool]
    expected: str


_NUMBER_TYPES = (float, int, np.floating, np.integer)


def is_number(value: object) -> bool:
    return isinstance(value, _NUMBER_TYPES) and not isinstance(value, bool)


def one_of(*choices: str) -> Rule:
    return Rule(
        lambda value: isinstance(value, str) and value in choices,
        " or ".join(f"'{choice}'" for choice in choices),
    )


def either(first: Rule, second: Rule) -> Rule:
    return Rule(
        lambda value: first.accepts(value) or second.accepts(value),
        f"{first.expected} or {second.expected}",
    )


POSITIVE = Rule(lambda value: is_number(value) and 0 < value < math.inf, "a positive number")
COUNT = Rule(
    lambda value: is_number(value) and 1 <= value < 2**62 and value == int(value),
    "a whole number, at least 1",
)
