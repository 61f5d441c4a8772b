"""Each fitter's failures by cause, with their first messages."""

from collections import Counter

import pandas as pd

from reports.document.sections import Listing, Section, save_table
from reports.folder.design import NOT_APPLICABLE
from reports.folder.results import Results


def failure_sections(results: Results) -> list[Section]:
    """None if every fit succeeded."""
    design = results.design
    failed = design.fits[~design.fits["status"].isin(["ok", NOT_APPLICABLE])]
    if failed.empty:
        return []
    rows, listings = [], []
    for label, style in design.styles.items():
        messages = results.manifest["first_errors"].get(label, {})
        for status, count in Counter(failed["status"][failed["fitter"] == label]).most_common():
            rows.append((style.name, status, count))
            if message := messages.get(status):
                title = f"{style.name}: the first {status}"
                listings.append(Listing(title, message, folded=message.count("\n") > 15))
    frame = pd.DataFrame(rows, columns=["Fitter", "Status", "Fits"])
    table = save_table(frame, results.folder, "failures", "Failed fits by cause, over all cells.")
    return [Section("Failures", tables=[table], listings=listings)]
