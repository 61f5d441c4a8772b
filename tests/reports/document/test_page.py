"""The page in a real browser."""

import html
import json
import os
import re
import shutil
import subprocess

import pandas as pd
import pytest
from matplotlib.figure import Figure

from reports.document.page import write_page
from reports.document.sections import Listing, Section, save_figure, save_table

BROWSER = shutil.which("chromium") or shutil.which("google-chrome")
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
)
PROBE = """<script>
addEventListener("load", () => {
  const sortedBy = (column) => {
    document.querySelectorAll("th button")[column].click();
    return [...document.querySelectorAll("tbody tr")].map((row) => row.cells[column].textContent);
  };
  const page = document.documentElement;
  document.title = JSON.stringify({
    orders: [sortedBy(1), sortedBy(1), sortedBy(0)],
    overflow: page.scrollWidth - page.clientWidth,
    image: document.images[0].naturalWidth,
  });
});
</script>"""


@pytest.mark.skipif(not BROWSER, reason="Chromium is absent")
def test_tables_sort_and_nothing_overflows_a_narrow_window(tmp_path):
    errors = ["10.0 [9, 11]", "–", "∞", "1.50e-15", "2.00"]
    frame = pd.DataFrame({"Cell": [f"n = {n}" for n in (100, 9, 20, 3, 50)], "Error": errors})
    section = Section(
        "x" * 200,
        figures=[save_figure(Figure((7, 1)), tmp_path, "wide")],
        tables=[save_table(frame.assign(**{"y" * 200: 1}), tmp_path, "wide")],
        listings=[Listing("Command", "z" * 500)],
    )
    page = tmp_path / "report.html"
    write_page(page, "Title", [section])
    page.write_text(page.read_text(encoding="utf-8") + PROBE, encoding="utf-8")

    command = [BROWSER, *FLAGS.split(), f"--user-data-dir={tmp_path / 'profile'}"]
    command += ["--no-sandbox"] if os.name == "posix" and os.geteuid() == 0 else []
    command += ["--window-size=400,800", "--dump-dom", page.as_uri()]
    dom = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=300).stdout
    seen = json.loads(html.unescape(re.search("<title>(.*)</title>", dom)[1]))

    ascending = ["1.50e-15", "2.00", "10.0 [9, 11]", "∞"]
    assert seen["orders"][:2] == [[*ascending, "–"], [*ascending[::-1], "–"]]
    assert seen["orders"][2] == [f"n = {n}" for n in (3, 9, 20, 50, 100)]
    assert (seen["overflow"], seen["image"]) == (0, 1540)
