import html
import re
import shutil
from contextlib import contextmanager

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


@contextmanager
def chromium():
    """Not a fixture: while it is open, no flow can run."""
    if not (path := shutil.which("chromium")):
        pytest.skip("Chromium is not installed")
    with sync_playwright() as driver, driver.chromium.launch(executable_path=path) as browser:
        yield browser.new_page(viewport={"width": 1280, "height": 900})


def test_a_browser_shows_it_at_a_desk_on_a_phone_and_in_print(system, crowd):
    reports = [*(system.root / "reports").glob("*.html"), *(crowd.root / "reports").iterdir()]
    problems, requests = [], []
    with chromium() as page:
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda what: problems.append(what))
        page.on("request", lambda request: requests.append(request.url))
        for path in reports:
            page.goto(path.as_uri())
            assert (page.locator("script").count(), page.locator("img").count()) == (1, 0)
            assert page.locator("#summary").bounding_box()["height"] < 900
            assert not page.locator("article").last.is_visible()
            page.emulate_media(media="print")
            assert page.locator("article").last.is_visible()
            page.set_viewport_size({"width": 703, "height": 900})  # A4, within its margins
            assert page.evaluate("document.documentElement.scrollWidth") <= 703
            page.emulate_media(media="screen")
            page.click("#open-all")
            for width in (360, 1280):
                page.set_viewport_size({"width": width, "height": 900})
                assert page.evaluate("document.documentElement.scrollWidth") <= width
            assert page.evaluate(OVERFLOWING) == []
        assert set(ODD_NAMES) <= set(page.locator(".heat tbody th").all_text_contents())
        assert page.locator("article").count() == 300
    assert (problems, requests) == ([], [path.as_uri() for path in reports])


def test_the_table_of_banks_sorts_and_searches_and_a_link_opens_its_page(crowd):
    assert crowd.command("report", "--lang", "es").status == 0
    with chromium() as page:
        page.goto((crowd.root / "reports" / "2024-05-es.html").as_uri())
        page.click("#heat summary")
        for first in ("▲ 0,0\xa0%", "299,0\xa0%"):
            page.get_by_role("button", name="LCR").click()
            assert page.locator(".heat tbody tr").first.locator("td").nth(2).text_content() == first
        page.fill("#search", "b29")
        assert len(page.locator(".heat tbody tr:visible").all()) == 6
        page.locator(".heat").get_by_role("link", name="B293").click()
        assert page.get_by_role("heading", name="B293").is_visible()
    (crowd.root / "reports" / "2024-05-es.html").unlink()


@pytest.mark.parametrize("language", ["en", "es"])
def test_every_model_has_its_section_and_charts(system, language):
    sections = dict(
        re.findall(r'<section id="(\w+)">(.*?)</section>', page_of(system, f"{LAST}-{language}"), re.DOTALL)
    )
    assert [model.name for model in MODELS if "<figure>" not in sections[model.name]] == []
    assert not re.search(r"\bnan\b|\bNone\b|https?:", " ".join(sections.values()))


def test_the_first_screen_has_the_published_figures_in_each_number_format(system):
    def whole(mart, column, where="true", period=LAST):
        return system.row(f"FROM {mart} WHERE level = 'system' AND {where} AND period = ?", period)[column]

    def spoken(millions):
        return f"{millions / 1000:.3g} billion" if millions >= 1000 else f"{millions:.3g} million"

    english, spanish = (summary_of(system, f"{LAST}-{code}") for code in LANGUAGES)
    assets = whole("indicators", "value", "indicator = 'total_assets'")
    before, now = (
        whole("indicators", "value", "indicator = 'npl_ratio'", period) for period in ("2024-11", LAST)
    )
    severe = "scenario = 'severe' AND feedback"
    unmet = system.row(
        f"SELECT sum(from_fund + unpaid) AS n FROM projection WHERE level = 'system' AND {severe} "
        "AND period = ?",
        LAST,
    )["n"]
    for words in (
        f"Its 5 banks have assets of {spoken(assets)}.",
        f"(LCR) is {whole('lcr', 'lcr'):.1%}.",
        f"a low of {whole('projection_summary', 'lowest_ratio', severe):.1%}",
        f"Capital gap {spoken(whole('projection_summary', 'shortfall', severe))}",
        f"Liquidity gap {spoken(unmet)}",
        f"of 5 {spoken(whole('lcr', 'shortfall'))} Survival horizon"
        if whole("lcr", "shortfall")
        else "0 of 5 none",
        f"went from {before:.1%} to {now:.1%}" if f"{before:.1%}" != f"{now:.1%}" else f"stayed at {now:.1%}",
    ):
        assert words in english
    assert f"activos por {assets / 1000:.3g} mil millones".replace(".", ",") in spanish
    assert f"(LCR) es de {100 * whole('lcr', 'lcr'):.1f} %".replace(".", ",") in spanish


def test_the_spanish_report_has_none_of_our_english_words(system):
    def words(language):
        wordings = (re.sub("{.*?}", "", pair[LANGUAGES.index(language)]) for pair in entries().values())
        return set(re.findall(r"\w{3,}", " ".join(wordings).lower()))

    body = (
        page_of(system, f"{LAST}-es")
        .split("<main>")[1]
        .split('<section id="inputs"')[0]
        .replace("(simulated)", "")
    )
    used = set(re.findall(r"[^\W\d]{3,}", html.unescape(re.sub("<[^>]*>", " ", body)).lower()))
    assert {word for word in used if "_" in word or word in words("en") - words("es")} == set()


def test_it_compares_the_banks_in_both_periods_and_follows_the_marts(space, tmp_path):
    space.settings(f'publish_to = "{tmp_path}"')
    space.file("april.csv", liquidity("2024-04", A=150, B=100))
    space.file("may.csv", liquidity("2024-05", A=50, C=100))
    space.backfill("2024-04", "2024-05")
    space.run(report=True)
    summary = summary_of(space, "2024-05-en")
    assert "(LCR) is 75.0%." in summary
    assert "LCR† went from 150.0% to 50.0% (liquid assets -66.7%, net outflows +0.0%)." in summary
    assert "New in the figures: C. No longer in them: B." in summary
    page = page_of(space, "2024-05-en")
    assert "One bank has an LCR below 100.0%: A (50.0%)." in page
    assert "One bank has not filed: B." in page
    assert re.search(
        '<section id="solvency"><div class="line"><h2>Solvency</h2> <span>Not computed. Missing: ', page
    )
    assert (tmp_path / "reports" / "2024-05-en.html").read_text(encoding="utf-8") == page_of(
        space, "2024-05-en"
    )

    space.file("again.csv", liquidity("2024-05", A=70))
    space.run()
    assert "A report is older than its figures: 2024-05" in space.command("status").out
    (space.root / "warehouse.duckdb").unlink()
    assert space.command("report").status == 0
    assert "A (70.0%)" in page_of(space, "2024-05-en")
    refused = space.command("report", "--period", "2023-01")
    assert (refused.status, "the periods that are: 2024-05, 2024-04" in refused.err) == (1, True)


def test_a_report_that_fails_leaves_the_marts_published(space, monkeypatch):
    monkeypatch.setattr("tasks.report.page.rendered", lambda *_: 1 / 0)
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
        "A: 1.234,5 de créditos minoristas no tiene fecha",
        "Falta: patrimonio técnico, activos ponderados por riesgo, el formulario de cartera.",
        "No tiene un reporte vigente para 2024-05. Su reporte de liquidez fue rechazado",
    ):
        assert words in page
    assert not re.search(r"\b(the|is|Missing)\b", page.split("<main>")[1].split("<h3>Supuestos")[0])
    sql = "SELECT message_key, message_values ->> 'amount' FROM findings WHERE severity = 'warning'"
    assert space.pairs(sql) == {"shared.undated_loans": "1234.5"}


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
            vars(report)["_settings"] = {None: {"unit": ""}}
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
    assert "Need of last resort, historical" in page_of(system, f"{LAST}-en")
    assumptions = page_of(system, f"{LAST}-en").split('id="inputs"')[1]
    assert "adverse =" not in re.search(r"fund\.variables\.lending_rate.*?</tr>", assumptions, re.DOTALL)[0]


def test_a_sections_findings_name_the_scenario_in_the_reports_language(system):
    solvency = page_of(system, f"{LAST}-es").split('id="solvency"')[1].split("</section>")[0]
    assert "En el escenario estresado, el choque de tasas mueve libor" in solvency
    assert "septiembre parece más seguro que febrero" in solvency
