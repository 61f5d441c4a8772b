"""From a folder's trials to its derived tables."""

from pathlib import Path

from reports.folder.csv_files import write_csv
from reports.folder.results import Results, open_results
from reports.statistics.bound import centre_bounds
from reports.statistics.leaderboard import rank_entrants
from reports.statistics.paired import compare_pairs, pool_pairs
from reports.statistics.summary import summarise, summarise_bands


def analyse(folder: Path) -> None:
    """Write summary.csv, and the other tables that this kind of experiment's report needs.

    Parameters
    ----------
    folder : Path
        A results folder.

    Returns
    -------
    None

    Raises
    ------
    ValueError
        If the folder holds no readable results.

    Examples
    --------
    >>> import benchmarks
    >>> from benchmarks.analysis import analyse
    >>> keys = ["fitters=[sod]", "trials=5", "n_jobs=1", "out=rows_only"]
    >>> folder = benchmarks.run_experiment(keys, report=False)
    >>> analyse(folder)
    >>> (folder / "summary.csv").is_file()
    True
    """
    write_statistics(open_results(folder))


def write_statistics(results: Results) -> None:
    manifest = results.manifest
    if manifest["kind"] == "study":
        return
    tables = {"summary": summarise(results.design)}
    if manifest["kind"] == "sweep":
        tables["pairs"] = compare_pairs(results.design)
        tables["pairs_pooled"] = pool_pairs(tables["pairs"])
        tables["leaderboard"] = rank_entrants(tables["summary"], tables["pairs_pooled"])
        if manifest["report"].get("bound"):
            tables["bounds"] = centre_bounds(results)
    if any(manifest["drawn"].values()):
        tables["bands"] = summarise_bands(results.design, manifest["drawn"])
    for name, table in tables.items():
        write_csv(table, results.folder / f"{name}.csv")
