"""The fitters of an experiment, each with its label and options."""

import inspect
import itertools
import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from numpy.typing import ArrayLike

from benchmarks.errors import UsageError
from benchmarks.harness.config.schema import Config, FitterEntry
from benchmarks.plugins.catalog import Catalog
from benchmarks.plugins.digest import digest
from benchmarks.plugins.portable import PortableFitter
from fitters import Ellipsoid
from fitters.fitter import Fitter
from fitters.options import is_number

MAX_VARIANTS = 1000


@dataclass(frozen=True)
class Variant:
    """A fitter at one value of each option: what gives one row in each trial."""

    label: str
    code: PortableFitter
    options: Mapping[str, Any]
    swept: Mapping[str, Any]  # those of the options that its label takes several values of
    key: str  # names its stored rows; follows the code and the options, not the label


@dataclass(frozen=True)
class Contender:
    """An item of the config's ``fitters``. An option that is a list is swept."""

    label: str
    fitter: Fitter
    code: PortableFitter
    options: Mapping[str, Any]

    @property
    def name(self) -> str:
        return self.fitter.name

    def fit(self, points: ArrayLike, **defaults: Any) -> Ellipsoid:
        """Fit in this process. The config's options win over ``defaults``."""
        if len(self.variants) > 1:
            raise UsageError(f"A study takes one value of each option of '{self.label}'.")
        return self.fitter.fit(points, {**defaults, **self.variants[0].options})

    @cached_property
    def variants(self) -> list[Variant]:
        axes = {
            key: value if isinstance(value, list) else [value]
            for key, value in self.options.items()
        }
        if not 1 <= math.prod(map(len, axes.values())) <= MAX_VARIANTS:
            raise UsageError(
                f"The option lists of '{self.label}' must give from 1 to {MAX_VARIANTS:,} "
                "combinations. Check for an empty or a long list."
            )
        variants: dict[str, Variant] = {}
        for combination in itertools.product(*axes.values()):
            options = dict(zip(axes, combination, strict=True))
            swept = {key: options[key] for key in axes if len(axes[key]) > 1}
            key = self._key(options)
            variants.setdefault(key, Variant(self.label, self.code, options, swept, key))
        return list(variants.values())

    def check(self) -> None:
        """Raise for an unknown, impossible or missing option."""
        for variant in self.variants:
            self.fitter.check_options(variant.options)
        for key, default in self.fitter.defaults.items():
            if default is inspect.Parameter.empty and key not in self.options:
                raise UsageError(
                    f"Fitter '{self.name}' needs its option '{key}'. "
                    f"Give `run` options.{self.name}.{key}=VALUE, or `check` {key}=VALUE."
                )

    def _key(self, options: Mapping[str, Any]) -> str:
        # Spelling out a default, or 1 as 1.0, changes nothing.
        given = {
            key: float(value) if is_number(value) and abs(value) < 2**53 else value
            for key, value in options.items()
            if not _same(value, self.fitter.defaults.get(key, inspect.Parameter.empty))
        }
        return digest(self.name, self.code.fingerprint, given)


def line_up(config: Config, catalog: Catalog) -> list[Contender]:
    """The listed fitters, then those of plugin files that the list does not mention."""
    entries = [FitterEntry(name=item) if isinstance(item, str) else item for item in config.fitters]
    listed = {catalog.lookup(entry.name).name for entry in entries}
    for names in catalog.names_by_file():
        if listed.isdisjoint(names):
            entries += [FitterEntry(name=name) for name in names]
    if not entries and config.study is None:
        raise UsageError("There is no fitter to run. Name some, as in 'fitters=[ctef,sod]'.")

    labels = _labels(entries)
    by_label, by_name = _split_options(config.options, labels, catalog)
    contenders = []
    for label, entry in zip(labels, entries, strict=True):
        fitter = catalog.lookup(entry.name)
        options = by_name.get(fitter.name, {}) | entry.options | by_label.get(label, {})
        contenders.append(Contender(label, fitter, catalog.portable(fitter), options))
        contenders[-1].check()
    return contenders


def _labels(entries: list[FitterEntry]) -> list[str]:
    uses = Counter(entry.name.lower() for entry in entries)
    labels = []
    for entry in entries:
        name = entry.name.lower()
        details = [f"{key}={value}" for key, value in entry.options.items() if uses[name] > 1]
        labels.append(entry.label or " ".join([name, *details]))
    for label, count in Counter(labels).items():
        if count > 1:
            raise UsageError(
                f"Two fitters have the label '{label}'. Remove one, or tell them apart as in "
                "{name: ctef, label: wide, options: {w: 2}}."
            )
    return labels


Options = dict[str, dict[str, Any]]


def _split_options(
    options: Options, labels: list[str], catalog: Catalog
) -> tuple[Options, Options]:
    """The ``options`` block by label, and by fitter name."""
    by_label: Options = {}
    by_name: Options = {}
    for key, values in options.items():
        if key in labels:
            by_label.setdefault(key, {}).update(values)
            if not catalog.has(key):
                continue
        try:
            fitter = catalog.lookup(key)
        except UsageError as error:
            raise UsageError(f"In options.{key}: {error}") from None
        # A fitter that is not running may have options too, but not misspelt ones.
        unknown = {name: value for name, value in values.items() if name not in fitter.defaults}
        if unknown:
            fitter.check_options(unknown)
        by_name.setdefault(fitter.name, {}).update(values)
    return by_label, by_name


def _same(value: Any, default: Any) -> bool:
    if is_number(value) and is_number(default):
        return bool(value == default)
    return type(value) is type(default) and value == default
