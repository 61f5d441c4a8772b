"""``KEY=VALUE`` arguments in Hydra's grammar.

They are applied here rather than by Hydra, so that a key needs no ``+`` and a value may change
its type: a number to a list, say. The schema then catches every misspelt key.
"""

import re
from typing import Any, NamedTuple

import yaml
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException

from benchmarks.errors import UsageError
from fitters.errors import suggestion

# Paths and prose, which hold characters that the grammar gives a meaning.
VERBATIM_KEYS = ("experiment", "out", "data_dir", "name", "title", "executor.address")


class Override(NamedTuple):
    key: str
    value: Any
    removes: bool = False


def parse_override(argument: str) -> Override:
    if argument.startswith("~"):
        return Override(argument[1:].partition("=")[0], None, removes=True)
    key, equals, text = argument.lstrip("+").partition("=")
    if not equals or not key or key.startswith("-"):
        example = f"+experiment={key}" if re.fullmatch(r"\w[\w./-]*", key) else "trials=100"
        raise UsageError(f"Expected KEY=VALUE, such as {example}, but got {argument!r}.")
    if not text:
        raise UsageError(f"{argument} has no value. Put it right after the sign, with no space.")
    if key in VERBATIM_KEYS and text != "null":
        quoted = len(text) > 1 and text[0] == text[-1] and text[0] in "'\""
        return Override(key, text[1:-1] if quoted else text)
    return Override(key, _parse_value(key, text))


def apply_override(values: dict[str, Any], override: Override) -> None:
    *parents, last = override.key.split(".")
    if parents[:1] == ["options"] and len(parents) > 2:  # a label may hold dots
        parents = ["options", ".".join(parents[1:])]
    for depth, parent in enumerate(parents, start=1):
        if values.get(parent) is None:
            values[parent] = {}
        values = values[parent]
        if not isinstance(values, dict):
            raise UsageError(
                f"Cannot set {override.key}: {'.'.join(parents[:depth])} has no keys. "
                "Give its whole value."
            )
    if not override.removes:
        values[last] = override.value
    elif last in values:
        del values[last]
    else:
        raise UsageError(f"There is no {override.key} to remove. {suggestion(last, values)}")


def _parse_value(key: str, text: str) -> Any:
    try:
        parsed = OverridesParser.create().parse_override(f"key={text}")
        if not parsed.is_sweep_override():
            return parsed.value()
        if parsed.is_choice_sweep():  # tau=0,1,3 means what tau=[0,1,3] does
            return _parse_value(key, f"[{','.join(parsed.sweep_string_iterator())}]")
    except HydraException:
        pass
    # The grammar has no place for accents or for the brackets of 4p+p(p-1); YAML has.
    try:
        return yaml.safe_load(text)
    except yaml.YAMLError:
        raise UsageError(
            f"Cannot read the value of {key}: {text!r}. Check its brackets and quotes, and quote "
            "the whole argument for the shell, as in 'tau=[0, 1, 3]'."
        ) from None
