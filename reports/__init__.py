"""A results folder in; statistics, figures, tables and one HTML page out. Fits nothing.

`build` draws one folder, and `paper` and `suite` a folder of them. It may use
`simulation` and `fitters`.
"""
