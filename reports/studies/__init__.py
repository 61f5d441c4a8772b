"""One module a study, with ``draw(results) -> list[Section]``. They do not use `chapters`."""
