import re
import tomllib
from types import SimpleNamespace

import pytest

from schemas.forms import FORMS
from schemas.identity import BankNames
from schemas.settings.history import settings_history_of
from tasks.publish.dictionary import dictionary
from tasks.read.sheet import Options
from tasks.text.messages import message
from tasks.validate.files import read_file
from tests.manual import PAGES, ROOT, blocks_of, text_of
from tests.tasks.read.samples import as_xlsx

NEED_A_PACK = ["docs/your-own-country.md", "docs/scenarios.md"]  # test_manual.py loads their tables
# Their TOML is of packs or of words. Each has a test that uses it, here or beside the code that reads it.
NOT_SETTINGS = [
    f"docs/{name}.md"
    for name in (
        "your-own-country",
        "adding-a-model",
        "developing",
        "reference/layouts",
        "reference/recipes",
        "reference/mappings",
    )
]


def test_the_data_dictionary_is_up_to_date():
    assert (ROOT / "docs" / "reference" / "marts.md").read_text(encoding="utf-8") == dictionary(), (
        "run: make docs"
    )


def test_links_between_the_docs_lead_to_a_page_and_its_heading():
    links = [
        (page, *link) for page in PAGES for link in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", text_of(page))
    ]
    assert links
    for page, name, heading in links:
        target = (ROOT / page).parent / name if name else ROOT / page
        assert target.exists(), (page, name)
        titles = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE) if heading else []
        anchors = [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles]
        assert heading in ["", *anchors], (page, name, heading)


def test_every_page_can_be_reached_from_the_readme():
    assert [page for page in PAGES if f"({page})" not in text_of("README.md")] == ["README.md"]


@pytest.mark.parametrize("page", [page for page in PAGES if page not in NOT_SETTINGS])
def test_every_example_of_settings_is_valid(page):
    jurisdiction = "ecuador" if page in ("docs/packs/ecuador.md", "docs/reference/fund.md") else "basel"
    for block in blocks_of(page):
        if block.language == "toml":
            assert settings_history_of({"jurisdiction": jurisdiction, **tomllib.loads(block.text)}).latest


@pytest.mark.parametrize("page", [page for page in PAGES if page not in NEED_A_PACK])
def test_every_example_of_a_table_is_a_valid_form(page, aguante, tmp_path):
    for block in blocks_of(page):
        if block.language == "csv":
            (tmp_path / "example.csv").write_text(block.text, encoding="utf-8")
            assert aguante("check", tmp_path / "example.csv").status == 0, block.text


def test_the_references_layout_reads_its_table():
    [layout] = (block.text for block in blocks_of("docs/reference/layouts.md"))
    sheet = [["Balance General"], ["Al 31 de mayo de 2024"], ["En miles de soles"], ["", "Ceibo", "", ""]]
    sheet += [["Activo", "MN", "ME", "TOTAL"], ["TOTAL ACTIVO", 9, 6, 15]]
    history = settings_history_of({"pack": {"layouts/own.toml": layout}})
    reading = read_file("file", as_xlsx({"1": sheet}), Options(), BankNames(history.registry), history)
    assert reading.filed, [finding.located for finding in reading.findings]
    assert reading.filed[0].rows.set_index("currency")["amount"].to_dict() == {"PEN": 9, "foreign": 6}


def test_the_developers_example_of_a_message_is_the_real_one():
    call, wording = (block.text for block in blocks_of("docs/developing.md") if block.language != "mermaid")
    said = []
    exec(
        call,
        {
            "log": SimpleNamespace(skip=lambda _, why: said.append(why)),
            "bank": "A",
            "months": 3,
            "message": message,
        },
    )
    assert said[0].text == tomllib.loads(wording)["message"]["macro"]["few_months"][0].format(n=3, fewest=36)


def test_the_manual_has_a_valid_sample_of_every_form(aguante, tmp_path):
    page = (ROOT / "docs" / "reference" / "forms.md").read_text(encoding="utf-8")
    samples = dict(re.findall(r"### (\w+)\n.*?```csv\n(.*?)```", page, re.DOTALL))
    assert list(samples) == list(FORMS)
    for form, text in samples.items():
        (tmp_path / "sample.csv").write_text(text, encoding="utf-8")
        outcome = aguante("check", tmp_path / "sample.csv")
        assert (outcome.status, outcome.err) == (0, "")
        assert outcome.out.startswith(f"sample.csv: {form};")
