import re
from pathlib import Path

import pytest

from schemas.forms import FORMS
from tasks.publish.dictionary import dictionary

ROOT = Path(__file__).parents[1]


def test_the_data_dictionary_is_up_to_date():
    assert (ROOT / "docs" / "marts.md").read_text(encoding="utf-8") == dictionary(), "run: make docs"


def test_links_between_the_docs_lead_somewhere():
    pages = [ROOT / "README.md", *ROOT.glob("docs/**/*.md"), *ROOT.glob("deployments/*.md")]
    links = [
        (page, link) for page in pages for link in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text("utf-8"))
    ]
    assert links
    assert [(page.name, link) for page, link in links if not (page.parent / link).exists()] == []


def test_the_manual_has_a_valid_sample_of_every_form(aguante, tmp_path):
    page = (ROOT / "docs" / "forms.md").read_text(encoding="utf-8")
    samples = dict(re.findall(r"### (\w+)\n.*?```csv\n(.*?)```", page, re.DOTALL))
    assert list(samples) == list(FORMS)
    for form, text in samples.items():
        (tmp_path / "sample.csv").write_text(text, encoding="utf-8")
        outcome = aguante("check", tmp_path / "sample.csv")
        assert (outcome.status, outcome.err) == (0, "")
        assert outcome.out.startswith(f"sample.csv: {form};")


@pytest.mark.parametrize(
    "package", ["ranking", "solvency", "projection", "liquidity", "market", "macro", "fund"]
)
def test_each_packages_example_prints_what_the_manual_shows(package, capsys):
    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    code, shown = re.search(
        rf"## `aguante.{package}`.*?```python\n(.*?)```.*?```text\n(.*?)```", page, re.DOTALL
    ).groups()
    exec(code, {})
    assert capsys.readouterr().out == shown
