import re


def test_the_examples_in_the_docs_hold(pytestconfig):
    page = (pytestconfig.rootpath / "docs" / "applications.md").read_text(encoding="utf-8")
    examples = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    assert len(examples) == 5
    exec("\n".join(examples), {})
