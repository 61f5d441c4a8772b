import itertools

import matplotlib
import numpy as np
from matplotlib.colors import to_rgb

from reports.formatting.labels import number, percent, setting
from reports.formatting.style import fitter_style, fitter_styles, journal_style

PAPER = ["ctef", "sod", "fc", "book", "taubin", "hes", "cadmm"]


def test_a_fitter_keeps_its_colour_in_any_company():
    everyone = fitter_styles(["sphere", *reversed(PAPER)])
    assert all(everyone[name] == fitter_style(name) for name in [*PAPER, "sphere"])


def test_copies_and_plugins_all_get_colours_of_their_own():
    copies = [{"label": label, "name": "ctef"} for label in ("ctef_scipy", "ctef")]
    styles = fitter_styles([*copies, *PAPER[1:], *(f"plugin{i}" for i in range(20))])
    assert len({style.color for style in styles.values()}) == 28
    assert (styles["ctef"], styles["ctef_scipy"].name) == (fitter_style("ctef"), "ctef_scipy")


def test_the_papers_colours_stay_apart_without_green_cones():
    # Viénot, Brettel and Mollon's simulation of deuteranopia, in linear RGB.
    deuteranopia = np.array([[0.293, 0.707, 0], [0.293, 0.707, 0], [-0.022, 0.022, 1]])
    linear = np.array([to_rgb(fitter_style(name).color) for name in PAPER]) ** 2.2
    seen = np.clip(linear @ deuteranopia.T, 0, 1) ** (1 / 2.2)
    assert min(np.linalg.norm(a - b) for a, b in itertools.combinations(seen, 2)) > 0.1


def test_a_users_settings_neither_reach_the_figures_nor_change():
    with matplotlib.rc_context({"text.usetex": True}):
        with journal_style():
            assert not matplotlib.rcParams["text.usetex"]
        assert matplotlib.rcParams["text.usetex"]


def test_numbers_have_three_digits():
    values = [0.03, 0.9996, 1234.5, 1.5e-15, 0, np.inf, np.nan]
    assert list(map(number, values)) == ["0.0300", "1.00", "1230", "1.50e-15", "0", "∞", "–"]
    assert [setting("noise", 0.07), setting("tau", 3.0)] == ["noise = 7%", "τ = 3"]


def test_a_rare_event_is_not_rounded_away():
    shown = [percent(value) for value in (0, 1e-4, 0.27, 0.9999, 1)]
    assert shown == ["0%", "0.01%", "27.0%", "99.99%", "100%"]
