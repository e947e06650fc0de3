"""A flood of findings is kept and told in a few lines, and no rejected filing is lost from view."""

import pandas as pd

from tasks.text.grouping import findings_in, grouped
from tasks.text.language import Language
from tasks.text.messages import translated
from tests.spaces import Space
from tests.tasks.read.samples import read
from warehouse.loading import findings_frame

DAYS = pd.bdate_range("2021-01-01", periods=300).strftime("%Y-%m-%d")
FLOOD = "date,rate\n" + "".join(f"{day},soon {day}\n" for day in DAYS)
FILINGS = [(f"2024-{month:02d}", f"B{bank}") for month in range(1, 7) for bank in range(10)]
PANEL = "period,bank,account,amount\n" + "".join(
    f"{period},{bank},{account},x{account}\n" for period, bank in FILINGS for account in range(11, 16)
)


def test_one_series_keeps_its_first_rows_and_a_count():
    result = read(FLOOD)
    assert [finding.row for finding in result.findings] == [2, 3, 4, 5, 6]
    assert "Likewise in 295 more rows: 7, 8," in result.errors[-1]
    assert "300 in all" in result.errors[-1]


def test_each_rejected_filing_keeps_one_finding():
    findings = read(PANEL).findings
    assert [(finding.period, finding.bank) for finding in findings[4:]] == FILINGS
    *first, rest = grouped(findings)
    assert first == findings[:5]
    assert rest.message.text.startswith("and 295 more of this kind. That makes 300 in all.")
    assert "Son 300 en total" in translated(Language("es"), *rest.message.columns)


def test_a_flood_hides_no_error_of_another_kind():
    told = grouped(read(PANEL + "2024-07,B0,,1").findings)
    assert len(told) == 7
    assert "the account is missing" in told[-1].located


def test_stored_findings_read_back_the_same():
    findings = read(PANEL).findings
    assert grouped(findings_in(findings_frame(findings))) == grouped(findings)


def test_the_commands_print_a_few_lines(tmp_path):
    space = Space(tmp_path / "w", "basel")
    checked = space.command("check", space.file("panel.csv", PANEL))
    for said in (checked.err, space.command("ingest").err, space.command("status").out):
        assert said.count("is not a number") == 5
        assert "300 in all" in said
