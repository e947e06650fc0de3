"""The brief, and what it shares with the report's first screen."""

import zipfile

import docx
import pytest
from matplotlib.text import Text

from tasks.report.drawing import Chart
from tests.flows.systems import liquidity
from tests.flows.test_report import page_of, summary_of

NAMES = ("ZORZAL", "QUETZAL", "TUCAN")


def text_of(path):
    document = docx.Document(path)
    cells = [cell.text for table in document.tables for row in table.rows for cell in row.cells]
    return "\n".join([paragraph.text for paragraph in document.paragraphs] + cells)


def written(space, path, *arguments):
    outcome = space.command("brief", "--output", path, *arguments)
    assert outcome.status == 0, outcome.err
    return text_of(path)


@pytest.fixture(scope="module")
def system(new_space):
    """ZORZAL falls under its LCR in May, and QUETZAL, which was under it in March, has recovered since."""
    space = new_space()
    space.settings(
        'unit = "USD millions"\n[cash_flow.scenarios.zorzal_run]\nstress = { financial = 1.0, cash = 0.9 }'
    )
    space.file("banks.csv", "bank,name,group\nZORZAL,Banco Zorzal,Quetzal group\nQUETZAL,,Quetzal group\n")
    for period, cash in {"2024-03": (150, 60), "2024-04": (150, 120), "2024-05": (50, 120)}.items():
        space.file(f"{period}.csv", liquidity(period, **dict(zip(NAMES, (*cash, 300), strict=True))))
    space.backfill("2024-03", "2024-05")
    (space.root / "notes").mkdir()
    (space.root / "notes" / "2024-05.md").write_text(
        "# Our view\nWe have <met>\nthem.\x07\n\n- Twice", "utf-8"
    )
    return space


def test_it_has_the_conclusion_the_banks_who_moved_two_charts_and_the_commentary(system, tmp_path):
    text = written(system, path := tmp_path / "brief.docx")
    for words in (
        "One bank calls for action now.",
        "LCR went from 190.0% to 156.7% (liquid assets -17.5%, net outflows +0.0%; ZORZAL moved it most).",
        "Liquidity gap\nUSD 50 million",
        "ZORZAL\nact\n–\n–\nLCR of 50.0%, under the minimum of 100.0%.",
        "Entered the attention list: ZORZAL.",
        "Our view\nWe have <met> them.\\x07\nTwice",
    ):
        assert words in text
    assert "bad_loans" not in text
    document = docx.Document(path)
    assert (len(document.inline_shapes), document.sections[0].header.paragraphs[0].text) == (2, "DRAFT")
    spanish = written(system, path, "--since", "2024-03", "--lang", "es")
    assert "Quién entró y quién salió desde marzo de 2024" in spanish
    assert "Salen de la lista de atención: QUETZAL." in spanish


def test_an_anonymous_one_names_no_bank_anywhere(system, tmp_path, monkeypatch):
    drawn, png = [], Chart.png
    monkeypatch.setattr(Chart, "png", lambda chart: drawn.append(chart.figure) or png(chart))
    text = written(system, path := tmp_path / "brief.docx", "--anonymous", "--since", "2024-03")
    with zipfile.ZipFile(path) as parts:
        everything = " ".join(parts.read(name).decode("latin-1") for name in parts.namelist())
    everything += " ".join(label.get_text() for figure in drawn for label in figure.findobj(Text))
    assert (len(drawn), [name for name in (*NAMES, "OUR VIEW") if name in everything.upper()]) == (2, [])
    assert "Bank 1\nact\n–\n–\nLiquidity under a minimum." in text


def test_it_never_writes_over_an_earlier_one_unless_told_to(system):
    assert [system.command("brief").out.split("/")[-1].strip() for _ in range(2)] == [
        "2024-05-en-brief.docx",
        "2024-05-en-brief-2.docx",
    ]


@pytest.mark.parametrize(
    ("arguments", "status", "said"),
    [
        (["--output", "brief.pdf"], 2, "End its name in .docx"),
        (["--since", "2024-05"], 2, "Name an earlier period"),
        (["--since", "2020-01"], 1, "aguante run --period 2020-01"),
        (["--period", "2030-01"], 1, "is not published"),
    ],
)
def test_a_wrong_option_gets_its_cure(system, arguments, status, said):
    refused = system.command("brief", *arguments)
    assert (refused.status, said in refused.err) == (status, True)


def test_a_published_ratio_is_not_set_beside_an_estimate_and_ratios_alone_make_a_trend(space):
    space.settings(
        '[accounts]\nbalance.total_assets = ["1"]\nrisk_weights.accounts = { "11" = 0.0 }\n'
        'balance.regulatory_capital = { sum = ["3"], basis = "estimated" }'
    )
    rows = [
        f"2023-{month},{bank},capital_ratio,0.1{at}" for month in (10, 11, 12) for at, bank in enumerate("AB")
    ]
    space.file("ratios.csv", "\n".join(["period,bank,ratio,value", *rows]))
    rows = [f"2024-05,{bank},{row}" for bank in "AB" for row in ("1,120", "11,20", "14,100", "3,16.6")]
    space.file("accounts.csv", "\n".join(["period,bank,account,amount", *rows]))
    space.run("--period", "2023-12", report=True)
    assert "The capital ratio is 10.5% (the median bank)" in summary_of(space, "2023-12-en")
    space.run(report=True)
    page = page_of(space, "2024-05-en")
    assert '<th>Capital ratio</th><td class="n">16.6%*</td><td class="n"></td>' in page
    assert "No figure can be compared" in summary_of(space, "2024-05-en")
    assert 'id="chart-trend_capital_ratio"' in page


def test_a_stressed_ratio_of_one_bank_starts_from_that_banks_own(space):
    rows = [
        f"2024-05,{bank},regulatory_capital,{capital}\n2024-05,{bank},risk_weighted_assets,100"
        for bank, capital in zip("ABCD", (10, 20, 20, 20), strict=True)
    ]
    space.file("balance.csv", "\n".join(["period,bank,item,amount", *rows]))
    space.file("loans.csv", "period,bank,segment,gross,provisions\n2024-05,A,consumer,60,2")
    space.run(report=True)
    summary = summary_of(space, "2024-05-en")
    assert "The system meets the minimum capital ratio today. " in summary
    assert "The capital ratio is 17.5%" in summary
    assert "goes from 10.0% to " in summary
    assert "That is for the one bank, of 4, that has the inputs." in summary
