"""Check an estimator's parameters, which scikit-learn leaves until ``fit``."""

from collections.abc import Mapping

from fitters.errors import OptionError
from fitters.options import Rule

OPTIONS = Rule(lambda value: value is None or isinstance(value, Mapping), "a dict or None")


def check_parameters(estimator: object, rules: Mapping[str, Rule]) -> None:
    for name, rule in rules.items():
        if not rule.accepts(value := getattr(estimator, name)):
            raise OptionError(
                f"The '{name}' parameter of {type(estimator).__name__} must be {rule.expected}, "
                f"not {value!r}."
            )
