"""CSV that is safe to open in a spreadsheet, and reads back unchanged."""

from pathlib import Path

import pandas as pd

from reports.formatting.text import from_spreadsheet_text, spreadsheet_text

_TEXT_COLUMNS = ("case", "fitter", "entrant", "opponent", "cell_name")


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    safe = frame.copy()
    for position, dtype in enumerate(frame.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            safe.isetitem(position, frame.iloc[:, position].map(_safe).to_numpy())
    header = [spreadsheet_text(str(name)) for name in frame.columns]
    text = safe.to_csv(index=False, header=header, lineterminator="\r\n")
    # Without a byte-order mark, Excel reads UTF-8 as a Windows code page.
    path.write_bytes(text.encode("ascii" if text.isascii() else "utf-8-sig", "backslashreplace"))


def read_csv(path: Path) -> pd.DataFrame:
    """A fitter labelled "NA" or "1" keeps its label."""
    numeric = [name for name in pd.read_csv(path, nrows=0).columns if name not in _TEXT_COLUMNS]
    return pd.read_csv(
        path,
        converters=dict.fromkeys(_TEXT_COLUMNS, from_spreadsheet_text),
        keep_default_na=False,
        na_values={name: [""] for name in numeric},
    )


def _safe(value: object) -> object:
    return spreadsheet_text(value) if isinstance(value, str) else value
