"""Argument types that several commands share."""

import argparse
import math
from collections.abc import Callable


def whole_number(lowest: int, highest: float = math.inf) -> Callable[[str], int]:
    def convert(text: str) -> int:
        if not (text.isdecimal() and lowest <= int(text) <= highest):
            limits = f"from {lowest} to {highest}" if highest < 2**32 else f"of at least {lowest}"
            raise argparse.ArgumentTypeError(f"must be a whole number {limits}, not {text!r}")
        return int(text)

    return convert
