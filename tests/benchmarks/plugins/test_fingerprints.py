from pathlib import Path

import pytest

from benchmarks.plugins.fingerprints import fingerprint
from benchmarks.plugins.source_code import SourceFile

CODE = '''\
"""A module."""


class Shape:
    """A class."""

    def area(self, a, b=None):
        """A method."""
        for x, y in [(a, b)]:  # a comment
            yield f"{x!r:>{y}} {'é'}" "!", lambda: (x := 0.0)
'''


def name_of(text):
    return fingerprint({"mine": SourceFile(Path("mine.py"), text.encode())})


def test_docstrings_comments_and_layout_do_not_count():
    reworded = CODE.replace("A method.", "Other words.").replace('"""A class."""', "")
    assert name_of(reworded.replace("a comment", "").replace("x, y in", "(x, y) in")) == name_of(
        CODE
    )


@pytest.mark.parametrize(("old", "new"), [("0.0", "0"), ("None", "0"), ("!r", ""), ('"!"', '"?"')])
def test_any_change_of_code_counts(old, new):
    assert name_of(CODE.replace(old, new)) != name_of(CODE)


def test_it_is_the_same_in_every_version_of_python():
    """Python 3.11, 3.12 and 3.13 each parse or unparse this code differently."""
    assert name_of(CODE) == "0842966822a82720"
