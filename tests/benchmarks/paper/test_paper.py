import json

import numpy as np
import pandas as pd
import pytest

from benchmarks.cli import main
from benchmarks.harness.config.files import builtin_experiments
from benchmarks.paper.measuring import measure
from benchmarks.paper.plan import Claim, Criterion, load_plan
from benchmarks.paper.verdicts import judge


def rows_of(values_by_key):
    """{(subject, cell): values over trials} as observations of the measure "error"."""
    return pd.DataFrame(
        {"measure": "error", "subject": subject, "entrant": subject, "cell": cell, "tau": cell}
        | {"replicate": trial, "value": value}
        for (subject, cell), values in values_by_key.items()
        for trial, value in enumerate(values)
    )


def criterion(**keys):
    return Criterion(**{"figure": "f", "step": "s", "values": ["error"], "at_most": 1} | keys)


ROWS = rows_of(
    {
        ("a", 0): [1, 1, 1, 1],
        ("a", 5): [2, 2, 2, np.inf],
        ("b", 0): [4, 4, 4, 4],
        ("b", 5): [1, 1, 1, 1],
    }
)


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({}, 4),
        ({"subjects": "min"}, 2),
        ({"of": ["a"], "cells": "min"}, 1),
        ({"without": ["b"]}, 2),
        ({"of": ["a"], "against": ["b"]}, 2),
        ({"of": ["a"], "against": ["b"], "where": {"tau": (0, 1)}}, 0.25),
        ({"of": ["a"], "against": ["*"], "rival": "max", "cells": "min"}, 0.25),
        ({"of": ["a"], "exceeding": 3, "statistic": "mean"}, 0.25),
    ],
)
def test_a_criterion_reduces_trials_then_cells_then_subjects(keys, expected):
    assert measure(criterion(**keys), ROWS).value == expected


def test_intervals_match_the_normal_one_and_keep_trials_paired():
    draws = np.random.default_rng(0).normal(10, 1, 400)
    rows = rows_of({("a", 0): draws, ("b", 0): 2 * draws})
    mean = measure(criterion(of=["a"], statistic="mean"), rows)
    assert mean.high - mean.low == pytest.approx(2 * 1.96 * draws.std() / 20, rel=0.15)
    assert measure(criterion(of=["a"], against=["b"]), rows) == (0.5, 0.5, 0.5)


@pytest.mark.parametrize(
    ("keys", "claim_keys", "verdict", "note"),
    [
        ({"at_most": 9}, {}, "reproduced", ""),
        ({"at_most": 0}, {}, "not reproduced", ""),
        ({"at_most": 4.6}, {}, "reproduced", "Close"),
        ({"at_most": 4.4}, {}, "not reproduced", "Close"),
        ({"of": ["absent"]}, {}, "not testable here", "lacks"),
        ({"step": "not run"}, {}, "not testable here", "lacks"),
        ({"at_most": 9}, {"unless": "simulated"}, "not testable here", "simulated"),
        ({"at_most": 9}, {"untestable": "No image."}, "not testable here", "No image."),
    ],
)
def test_verdicts_follow_the_stored_measures(tmp_path, keys, claim_keys, verdict, note):
    measures = rows_of({("a", 0): range(10)})[["measure", "subject", "replicate", "value"]]
    measures.loc[len(measures)] = ["simulated", "a", 0, 1]
    (tmp_path / "study").mkdir()
    measures.to_parquet(tmp_path / "study" / "measures.parquet")
    (tmp_path / "manifest.json").write_text(json.dumps({"format_version": 1, "kind": "study"}))
    claim = Claim("c", "here", [criterion(**keys)], **claim_keys)
    [row] = judge([claim], {"s": tmp_path}).itertuples()
    assert row.verdict == verdict
    assert note in row.note and bool(note) == bool(row.note)


def test_the_plan_names_only_what_exists():
    plan = load_plan()
    assert {step.experiment or step.name for step in plan.steps} <= set(builtin_experiments())
    steps = {step.name for step in plan.steps}
    assert {test.step for claim in plan.claims for test in claim.tests} <= steps


def test_a_quick_pass_reports_resumes_and_redraws(tmp_path, capsys):
    out = tmp_path / "paper"
    command = ["paper", "trials=20", "only=[ratio3,periodic]", "n_jobs=1", f"out={out}"]
    assert main(command) == 0
    claims = pd.read_csv(out / "claims.csv")
    assert (
        claims.loc[claims["claim"].str.startswith("HES cannot"), "verdict"].item() == "reproduced"
    )
    assert set(claims.loc[claims["source"] == "Figure 6", "verdict"]) == {"not testable here"}
    page = (out / "report.html").read_text(encoding="utf-8")
    assert page.index("<h2>Claims") < page.index("<h2>Figure 5") < page.index("<h2>Figure 10")
    assert (out / "ratio3" / "report.html").is_file()

    timings = pd.read_parquet(out / "ratio3" / "trials.parquet")["seconds"]
    assert main(command) == 0
    pd.testing.assert_series_equal(
        pd.read_parquet(out / "ratio3" / "trials.parquet")["seconds"], timings
    )

    (out / "report.html").unlink()
    assert main(["report", str(out)]) == 0
    assert (out / "report.html").read_text(encoding="utf-8").count("<img") == page.count("<img") > 1
    assert main([*command, "seed=1"]) == 2
    assert "its seed is 0" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("argument", "cause"),
    [
        ("trails=5", "'trials'"),
        ("only=[tau4]", "'tau3'"),
        ("trials=0", "trials"),
        ("table=no.csv", "no.csv"),
    ],
)
def test_mistakes_are_refused_before_any_work(tmp_path, capsys, argument, cause):
    assert main(["paper", argument, f"out={tmp_path / 'paper'}"]) == 2
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "paper").exists()
