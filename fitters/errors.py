"""What can go wrong in a fit, each with a cause that a program can test."""

from collections.abc import Iterable
from difflib import get_close_matches
from enum import StrEnum


class FailureReason(StrEnum):
    """Why usable points gave no ellipsoid. The values are also row statuses in results."""

    NOT_ELLIPSOID = "not_ellipsoid"
    DEGENERATE = "degenerate"
    NOT_CONVERGED = "not_converged"
    NOT_APPLICABLE = "not_applicable"
    INVALID_RESULT = "invalid_result"
    MODIFIED_INPUT = "modified_input"


class FitError(Exception):
    """The points were usable, but the method found no ellipsoid."""

    def __init__(self, reason: FailureReason | str, message: str) -> None:
        # Both go to the base class so that the error survives pickling.
        super().__init__(reason, message)
        self.reason = FailureReason(reason)
        self.message = message

    def __str__(self) -> str:
        return self.message


class PointsError(ValueError):
    """The points cannot determine an ellipsoid, whatever the method."""


class OptionError(ValueError):
    """An unknown fitter, an unknown option or an impossible option value."""


class EllipsoidError(ValueError):
    """The numbers given do not describe a finite, real ellipsoid."""


def suggestion(name: object, valid: Iterable[str]) -> str:
    """A sentence naming the valid name nearest to a wrong one, and the other choices."""
    choices = sorted(valid)
    if not choices:
        return "There are none to choose from."
    nearest = get_close_matches(str(name).lower(), choices, n=1, cutoff=0.5)
    hint = f"Did you mean '{nearest[0]}'? " if nearest else ""
    return f"{hint}Valid names: {', '.join(choices)}."
