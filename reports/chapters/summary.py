"""The summary as tables: medians, tails and failure rates, with their intervals."""

from collections.abc import Callable

import pandas as pd

from reports.document.sections import Section, save_table
from reports.document.tables import Table
from reports.folder.results import Results
from reports.formatting.labels import number, percent

_TAILS = (90, 95, 99)


def statistics_section(results: Results) -> Section:
    design, summary = results.design, results.derived("summary")
    summary = summary[summary["trials"] > 0]
    names = pd.DataFrame(
        {
            "Cell": [design.cell_name(cell) for cell in summary["cell"]],
            "Fitter": [design.entrants[key].style.name for key in summary["entrant"]],
        },
        index=summary.index,
    )
    keys = [*design.cell_columns, "fitter", *design.option_columns, "trials"]

    def table(name: str, caption: str, shown: dict[str, pd.Series], pattern: str) -> Table:
        data = summary[keys].join(summary.filter(regex=pattern))
        frame = names.assign(**shown)
        folded = name == "tails" or len(frame) > 40
        return save_table(frame, results.folder, name, caption, data=data, folded=folded)

    medians = {
        f"{m.capitalize()} error": _with_interval(summary, f"{m}_median", f"{m}_median", number)
        for m in design.measures
    }
    if design.sees_size:
        stem = "volume_ratio_median"
        medians["Volume ratio"] = _with_interval(summary, stem, stem, number)
    failures = {
        "Failed": _with_interval(summary, "failure_rate", "failure", percent),
        "Trials": summary["trials"],
    }
    if summary["at_bound_rate"].any():
        failures["At a bound"] = summary["at_bound_rate"].map(percent)
    tails = {
        f"{m.capitalize()} {q}%": summary[f"{m}_q{q}"] for m in design.measures for q in _TAILS
    }
    tables = [
        table(
            "summary",
            "Median errors with 95% bootstrap intervals, and failure rates with 95% "
            "Clopper-Pearson intervals.",
            medians | failures,
            r"^(offset|shape|surface|volume_ratio)_median|^failure|^at_bound_rate$",
        ),
        table("tails", "Upper quantiles of the errors.", tails, r"^(offset|shape|surface)_q9\d$"),
    ]
    text = "A failed fit is an infinite error in every median and quantile. It is never dropped."
    if design.sees_size:
        text += " Only the volume ratio is of the successful fits alone."
    return Section("Statistics", text, tables=tables)


def _with_interval(
    summary: pd.DataFrame, column: str, stem: str, write: Callable[[float], str]
) -> pd.Series:
    value, low, high = (
        summary[name].map(write) for name in (column, f"{stem}_low", f"{stem}_high")
    )
    return value.astype(str) + " [" + low.astype(str) + ", " + high.astype(str) + "]"
