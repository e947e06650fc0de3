import html
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest
from playwright.sync_api import sync_playwright

from tasks.models.catalogue import MODELS
from tasks.report import notices
from tasks.report.published import Published
from tasks.text.language import LANGUAGES, Language, entries
from tests.flows.systems import FIRST, LAST, filled, liquidity

ODD_NAMES = ["<script>alert(1)</script>", '"><img src=//x.invalid/a>', "$x^$ _y", "银行 {0}", "L" * 300]
OVERFLOWING = """() => [...document.querySelectorAll("figure svg text")].filter(text => {
    const [own, chart] = [text, text.closest("svg")].map(one => one.getBoundingClientRect());
    return own.left < chart.left - 3 || own.right > chart.right + 3;
}).map(text => text.textContent)"""


@pytest.fixture(scope="module")
def system(new_space):
    space = filled(new_space())
    space.backfill(FIRST, LAST)
    space.run(report=True)
    assert space.command("report", "--lang", "es").status == 0
    return space


@pytest.fixture(scope="module")
def crowd(new_space):
    space, names = new_space(), [*ODD_NAMES, *(f"B{number}" for number in range(295))]
    rows = [
        ("2024-05", name, line, amount)
        for at, name in enumerate(names)
        for line, amount in (("cash", at), ("financial", 100))
    ]
    space.file("<b>.csv", pd.DataFrame(rows, columns=["period", "bank", "line", "amount"]))
    space.run(report=True)
    return space


def page_of(space, name):
    return (space.root / "reports" / f"{name}.html").read_text(encoding="utf-8")


def summary_of(space, name):
    return " ".join(
        re.sub("<[^>]*>", " ", page_of(space, name).split("<main>")[1].split("</section>")[0]).split()
    )


def test_a_browser_opens_it_with_no_error_and_no_request(system, crowd):
    if not (chromium := shutil.which("chromium")):
        pytest.skip("Chromium is not installed")
    reports = [*(system.root / "reports").iterdir(), *(crowd.root / "reports").iterdir()]
    problems, requests = [], []
    with sync_playwright() as driver, driver.chromium.launch(executable_path=chromium) as browser:
        page = browser.new_page(viewport={"width": 1280, "height": 800})
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda what: problems.append(what))
        page.on("request", lambda request: requests.append(request.url))
        for path in reports:
            page.goto(path.as_uri())
            assert page.locator("script, img").count() == 0
            assert page.evaluate(OVERFLOWING) == []
            assert page.evaluate("document.documentElement.scrollWidth") <= 1280
        assert set(ODD_NAMES) <= set(page.locator(".heat tbody th").all_text_contents())
        assert page.locator("article").count() == 300
    assert (problems, requests) == ([], [path.as_uri() for path in reports])


@pytest.mark.parametrize("language", ["en", "es"])
def test_every_model_has_its_section_and_charts(system, language):
    sections = dict(
        re.findall(r'<section id="(\w+)">(.*?)</section>', page_of(system, f"{LAST}-{language}"), re.DOTALL)
    )
    assert [model.name for model in MODELS if "<figure>" not in sections[model.name]] == []
    assert not re.search(r"\bnan\b|\bNone\b|https?:", " ".join(sections.values()))


def test_the_first_screen_has_the_published_figures_in_each_number_format(system):
    before, now = (
        system.row("FROM lcr WHERE level = 'system' AND period = ?", one)["lcr"] for one in ("2024-11", LAST)
    )
    assets = system.row(
        "FROM indicators WHERE level = 'system' AND indicator = 'total_assets' AND period = ?", LAST
    )["value"]
    assert f"LCR {now:.1%} {100 * (now - before):+.1f} pts" in summary_of(system, f"{LAST}-en")
    assert f"Activos totales {assets:,.0f} millones".replace(",", ".") in summary_of(system, f"{LAST}-es")
    assert f"LCR {100 * now:.1f} %".replace(".", ",") in summary_of(system, f"{LAST}-es")


def test_it_flags_other_banks_and_follows_the_marts(space, tmp_path):
    space.settings(f'publish_to = "{tmp_path}"')
    space.file("april.csv", liquidity("2024-04", A=150, B=100))
    space.file("may.csv", liquidity("2024-05", A=50, C=100))
    space.backfill("2024-04", "2024-05")
    space.run(report=True)
    summary = summary_of(space, "2024-05-en")
    assert "LCR 75.0% -50.0 pts ⚠ Not the same banks: 2 now, 2 before" in summary
    assert "One bank has an LCR below 100.0%: A (50.0%)." in summary
    assert "One bank has not filed: B." in summary
    assert "Skipped for want of inputs: Ranking, Indicators, Solvency" in summary
    assert (tmp_path / "reports" / "2024-05-en.html").read_text(encoding="utf-8") == page_of(
        space, "2024-05-en"
    )

    space.file("again.csv", liquidity("2024-05", A=70))
    space.run()
    assert "A report is older than its figures: 2024-05" in space.command("status").out
    (space.root / "warehouse.duckdb").unlink()
    assert space.command("report").status == 0
    assert "A (70.0%)" in summary_of(space, "2024-05-en")
    refused = space.command("report", "--period", "2023-01")
    assert (refused.status, "the periods that are: 2024-05, 2024-04" in refused.err) == (1, True)


def test_a_report_that_fails_leaves_the_marts_published(space, monkeypatch):
    monkeypatch.setattr("tasks.report.page.rendered", lambda report: 1 / 0)
    space.file("may.csv", liquidity("2024-05", A=150))
    assert "the report of 2024-05 could not be written" in space.run(status=3, report=True).err
    assert space.row("FROM lcr WHERE entity = 'A'")["lcr"] == 1.5
    assert list((space.root / "reports").iterdir()) == []


@pytest.mark.parametrize(
    "text",
    [
        "period,bank,line,amount\n2024-05,A,capital,0",
        "period,bank,item,amount\n2024-05,A,equity,1",
        "period,bank,ratio,value\n2024-05,A,npl_ratio,0",
    ],
)
def test_next_to_nothing_still_makes_a_report(space, text):
    space.file("may.csv", text)
    assert "Report: " in space.run(report=True).out


def test_the_spanish_report_words_its_reasons_and_warnings_from_their_keys(space):
    space.settings('language = "es"')
    space.file("may.csv", liquidity("2024-05", A=150, B="lots") + "2024-05,A,loans_retail,1234.5\n")
    space.run(status=3, report=True)
    page = html.unescape(page_of(space, "2024-05-es"))
    for words in (
        '"lots" no es un número utilizable. Escriba solo dígitos, como 1234.56. El reporte de B para 2024-05',
        "A: 1.234,5 de loans_retail no tiene fecha",
        "Falta: regulatory_capital, risk_weighted_assets, el formulario loans.",
        "No tiene un reporte vigente para 2024-05. Su reporte de liquidity fue rechazado",
    ):
        assert words in page
    assert not re.search(r"\b(the|is|Missing)\b", page.split("<main>")[1].split("<h3>Supuestos")[0])
    sql = "SELECT message_key, message_values ->> 'amount' FROM findings WHERE severity = 'warning'"
    assert space.pairs(sql) == {"shared.undated_loans": "1234.5"}


def test_the_manuals_ten_questions_have_answers(system):
    queries = re.findall(
        r"```sql\n(.*?)```", (Path(__file__).parents[2] / "docs/queries.md").read_text("utf-8"), re.DOTALL
    )
    assert len(queries) == 10
    assert [sql for sql in queries if not system.rows(sql)] == []


@pytest.mark.parametrize("language", ["en", "es"])
@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)
def test_each_headline_signal_and_chart_is_worded_in_each_language(system, model, language):
    say = Language(language)
    page = html.unescape(page_of(system, f"{LAST}-{language}"))
    section = re.search(rf'<section id="{model.name}">(.*?)</section>', page, re.DOTALL)[1]

    def pattern(key):
        return re.sub(r"\\\{\w+\\\}", ".+", re.escape(entries()[key][LANGUAGES.index(language)]))

    for headline in model.headlines:
        assert re.search(pattern(f"headline.{headline.name}"), section), headline.name
    charts = re.findall(r'id="chart-(\w+)"><b>(.*?)</b> (.*?)</figcaption>', section)
    assert charts
    for key, title, reading in charts:
        assert re.fullmatch(pattern(f"chart.{key}"), title)
        assert re.fullmatch(pattern(f"reading.{key}"), reading)
    names = pd.DataFrame({"bank": ["A", "B"], "name": None})
    for signal in model.signals:
        fired = {"signal": signal.name, "detail": "x", "value": 0.5, "threshold": 1.0, "basis": "filed"}
        for kind, banks in (("watch_one", ["A"]), ("watch_many", ["A", "B"])):
            marts = {"watchlist": pd.DataFrame({"entity": banks, **fired}), "banks": names}
            report = Published(LAST, say, marts, {}, {})
            [sentence] = notices.watchlist(report)
            assert re.match(pattern(f"{kind}.{signal.name}"), sentence)
        assert re.fullmatch(pattern(f"signal.{signal.name}"), notices.signals_by_bank(report)["A"][0])


def test_the_calibration_caveat_stands_until_the_user_sets_their_own(space):
    space.file(
        "balance.csv",
        "period,bank,item,amount\n2024-05,A,regulatory_capital,9\n2024-05,A,risk_weighted_assets,80",
    )
    space.file("loans.csv", "period,bank,segment,gross,provisions\n2024-05,A,consumer,60,2")
    space.run(report=True)
    assert space.command("report", "--lang", "es").status == 0
    assert "growth rates or crisis PDs for 2016" in summary_of(space, "2024-05-en")
    assert "las PD de crisis de Ecuador en 2016" in summary_of(space, "2024-05-es")
    space.settings("[solvency]\ncurrent_growth = 0.02\ncrisis_growth = -0.05\ncrisis_pd.consumer = 0.2")
    space.run(report=True)
    assert "2016" not in summary_of(space, "2024-05-en") + summary_of(space, "2024-05-es")


def test_the_fund_leads_with_history_and_no_declared_direction_is_shown_as_if_followed(system):
    needs = system.pairs(
        "SELECT scenario, last_resort FROM fund_needs WHERE entity = 'system' AND period = ?", LAST
    )
    assert needs["historical"] < needs["run"]
    assert "Need of last resort, historical" in summary_of(system, f"{LAST}-en")
    assumptions = page_of(system, f"{LAST}-en").split('id="inputs"')[1]
    assert "adverse =" not in re.search(r"fund\.variables\.lending_rate.*?</tr>", assumptions, re.DOTALL)[0]


def test_a_sections_findings_name_the_scenario_in_the_reports_language(system):
    solvency = page_of(system, f"{LAST}-es").split('id="solvency"')[1].split("</section>")[0]
    assert "En el escenario estresado, rate_shocks mueve libor" in solvency
    assert "septiembre parece más seguro que febrero" in solvency
