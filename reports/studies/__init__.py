"""One module a study, each with ``draw(results) -> list[Section]``."""
