"""A results folder in; figures, tables and one HTML page out. Fits nothing."""
