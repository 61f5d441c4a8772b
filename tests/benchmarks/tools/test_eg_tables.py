from types import SimpleNamespace

import pandas as pd
import pytest

from benchmarks.tools import eg_tables

# Two cells of three trials. A failed fit has infinite error.
OFFSETS = {
    "eg": [1, 2, 3, 1, 1, 1],
    "sod": [4, 4, 4, 0.1, float("inf"), float("inf")],
    "hes": [8, 8, 8, 8, 8, 8],
}


def results(labels):
    rows = [
        {"case": "ab"[i // 3], "trial": i % 3, "fitter": label, "offset_error": float(error)}
        for label in labels
        for i, error in enumerate(OFFSETS[label])
    ]
    manifest = {"swept": ["case"], "fitters": [{"label": label} for label in labels]}
    return SimpleNamespace(trials=pd.DataFrame(rows).assign(shape_error=1.0), manifest=manifest)


def test_accuracy_compares_medians_with_the_best_rival_in_each_cell():
    table = eg_tables.accuracy(results(OFFSETS))
    assert list(table["offset_error"]) == pytest.approx([1 / 2, 1 / 8, 1 / 4])
    assert list(table["offset_rival"]) == ["sod", "hes", ""]
    assert "| geometric mean | 0.25 |  | 1.00 |  |" in eg_tables.as_markdown(table)


def test_priors_pairs_each_variant_with_the_default():
    table = eg_tables.priors(results(["eg", "hes"]))
    assert list(table["offset_error"]) == pytest.approx([8 / 6 ** (1 / 6)])


def test_a_folder_without_results_is_a_usage_error(tmp_path):
    with pytest.raises(SystemExit) as stopped:
        eg_tables.main(["accuracy", str(tmp_path)])
    assert stopped.value.code == 2
