"""From a results folder to its figures, tables and page."""

import importlib
import importlib.util
from pathlib import Path

from reports.boxplots import boxplot_section
from reports.page import write_page
from reports.provenance import describe_run, provenance_sections
from reports.results import Results, ResultsError, open_results
from reports.sections import Section
from reports.style import journal_style


def build_report(folder: Path) -> None:
    """Write figures/, tables/ and report.html from an analysed folder."""
    results = open_results(folder)
    sections = [*draw_sections(folder), *provenance_sections(results)]
    title = results.manifest["title"] or results.manifest["name"]
    write_page(folder / "report.html", title, sections, describe_run(results))


def draw_sections(folder: Path) -> list[Section]:
    """Write a folder's figures and tables, and return them in the order of its report."""
    results = open_results(folder)
    draw = {"study": _study_sections}.get(results.manifest["kind"], _sweep_sections)
    with journal_style():
        return draw(results)


def _sweep_sections(results: Results) -> list[Section]:
    return [boxplot_section(results)]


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
