"""``fit``: an ellipsoid for the points in a file, with how far to trust it."""

import argparse
import json
import sys
from contextlib import redirect_stdout, suppress
from difflib import get_close_matches
from typing import Any

from benchmarks.cli.arguments import positive_number, whole_number
from benchmarks.cli.point_arguments import chosen_subspace, point_parser, read_file
from benchmarks.errors import UsageError

_WORDS = {"True": True, "False": False, "None": None}


def main(arguments: list[str]) -> int:
    parser = _parser()
    given, rest = parser.parse_known_args(_flags_as_settings(arguments, parser))

    from benchmarks.plugins.catalog import load_plugins
    from benchmarks.plugins.entrant import Entrant
    from benchmarks.userdata.assessment.assess import assess
    from benchmarks.userdata.assessment.bootstrap import FEWEST_REPLICATES
    from benchmarks.userdata.output.fit import FitOutput
    from fitters.registry import DEFAULT_METHOD, lookup

    if given.bootstrap and given.bootstrap < FEWEST_REPLICATES:
        raise UsageError(f"--bootstrap must be at least {FEWEST_REPLICATES}, or 0 for none.")
    with redirect_stdout(sys.stderr):  # whatever a plugin prints must not spoil the result
        load_plugins(given.plugin)
        fitter = lookup(given.method or DEFAULT_METHOD)
        options = dict(map(_setting, [*given.option, *rest]))
        fitter.check_options(options)
        for key in fitter.required:
            if key not in options:
                raise UsageError(f"Fitter '{fitter.name}' needs a value: add {key}=VALUE.")
        file = read_file(given)
        subspace = chosen_subspace(given, file.points.shape[1])
        entrant = Entrant.named(fitter.name, options, subspace)
        assessment = assess(file.points, entrant, replicates=given.bootstrap, seed=given.seed)
    output = FitOutput(file, entrant, assessment, given.field_strength)
    output.present(as_json=given.json, plot=given.plot)
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = point_parser("fit", "Fit an ellipsoid to the points in a file.")
    parser.usage = "%(prog)s FILE [--method NAME] [KEY=VALUE ...] [options]"
    add = parser.add_argument_group("the fit").add_argument
    add("--method", metavar="NAME", help="the fitter; `list` shows them and their options")
    add(
        "--option",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="an option of the fitter; w=0.5 after FILE, or --w 0.5, does the same",
    )
    add(
        "--field-strength",
        "--field",
        type=positive_number,
        metavar="R",
        help="the radius of the calibrated sphere; default: the mean radius",
    )
    add(
        "--bootstrap",
        type=whole_number(0, 100_000),
        metavar="N",
        help="replicates for the intervals, or 0 for no intervals; auto needs none",
    )
    return parser


def _flags_as_settings(arguments: list[str], parser: argparse.ArgumentParser) -> list[str]:
    """Rewrite the flags that the parser lacks, such as --w 0.5, as options of the fitter."""
    own = list(parser._option_string_actions)
    rewritten: list[str] = []
    words = iter(arguments)
    for word in words:
        flag, equals, value = word.partition("=")
        if word == "--":
            return [*rewritten, word, *words]
        if not flag.startswith("--") or flag in own:
            rewritten.append(word)
            continue
        value = value if equals else next(words, "--")
        meant = get_close_matches(flag, own, n=1, cutoff=0.85)
        if meant or value.startswith("--"):
            hint = f"Did you mean {meant[0]}?" if meant else "`fit --help` lists them."
            raise UsageError(f"Unknown flag {flag}. {hint}")
        rewritten.append(f"--option={flag[2:].replace('-', '_')}={value}")
    return rewritten


def _setting(text: str) -> tuple[str, Any]:
    key, equals, value = text.partition("=")
    if not equals:
        raise UsageError(
            f"Unexpected argument {text!r}. `fit` takes one file, then options such as w=0.5; "
            "a list such as --columns 1,2,3 has commas and no spaces."
        )
    if key == "noise" and "," in value and not value.startswith("["):
        return key, [_setting(f"={part}")[1] for part in value.split(",")]
    for convert in (int, float, json.loads, lambda word: _WORDS[word]):
        with suppress(ValueError, KeyError):
            return key, convert(value)
    return key, value
