"""From a results folder to its figures, tables and page."""

import importlib
import importlib.util
from pathlib import Path

from reports.chapters.boxplots import boxplot_figures, size_sections
from reports.chapters.failures import failure_sections
from reports.chapters.leaderboard import leaderboard_section, pair_sections
from reports.chapters.provenance import describe_run, provenance_sections
from reports.chapters.remarks import remark_sections
from reports.chapters.runtime import runtime_section
from reports.chapters.sensitivity import sensitivity_section
from reports.chapters.summary import statistics_section
from reports.chapters.trends import trend_figures
from reports.chapters.worst import worst_sections
from reports.document.page import write_page
from reports.document.sections import Section
from reports.folder.manifest import ResultsError
from reports.folder.results import Results, open_results
from reports.formatting.style import journal_style
from reports.statistics.derived import write_statistics


def build_report(folder: Path) -> list[Section]:
    """Write the statistics, figures/, tables/ and report.html. Returns the results' sections."""
    results = open_results(folder)
    write_statistics(results)
    kinds = {
        "sweep": _sweep_sections,
        "sensitivity": _sensitivity_sections,
        "runtime": _runtime_sections,
        "study": _study_sections,
    }
    with journal_style():
        drawn = [*remark_sections(results), *kinds[results.manifest["kind"]](results)]
    title = results.manifest["title"] or results.manifest["name"]
    sections = [*drawn, *provenance_sections(results)]
    write_page(folder / "report.html", title, sections, describe_run(results))
    return drawn


def _sweep_sections(results: Results) -> list[Section]:
    return [
        leaderboard_section(results),
        _errors_section(results),
        *size_sections(results),
        statistics_section(results),
        *pair_sections(results),
        *worst_sections(results),
        *failure_sections(results),
    ]


def _errors_section(results: Results) -> Section:
    return Section("Errors", figures=[*trend_figures(results), *boxplot_figures(results)])


def _sensitivity_sections(results: Results) -> list[Section]:
    # With the option fixed from the command line, there is nothing to draw a curve against.
    draw = sensitivity_section if results.design.option_columns else _errors_section
    return [draw(results), statistics_section(results), *failure_sections(results)]


def _runtime_sections(results: Results) -> list[Section]:
    return [runtime_section(results), *failure_sections(results)]


def _study_sections(results: Results) -> list[Section]:
    if instructions := results.manifest.get("skipped"):
        return [Section("Skipped", instructions)]
    study = str(results.manifest["study"])
    if not study.isidentifier() or not importlib.util.find_spec(f"reports.studies.{study}"):
        raise ResultsError(
            f"{results.folder} holds the study '{study}', which this release cannot draw. "
            "Upgrade ellipsoid-bench."
        )
    if not results.manifest["complete"]:
        return [Section("Incomplete", "The study did not finish. Repeat the command below.")]
    return importlib.import_module(f"reports.studies.{study}").draw(results)
