"""Sections, tables, and the page with its templates. May use `folder` and `formatting`."""
