"""Who is expected, missing, late or ended in each period."""

from types import SimpleNamespace

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from schemas.periods import latest_due, shift
from schemas.settings.history import settings_history_of
from tasks.inputs.bank_register import BankRegister
from tasks.models.catalogue import BY_NAME
from tasks.publish.absences import Absent, absences
from tasks.stress.jobs import jobs_of
from tasks.stress.plan import Planner
from tasks.text.bank_labels import BankLabels

LISTED = ["bank", "period", "name", "bank_group", "until", "aliases", "frequency"]


def register(*files, listed=(), **document):
    """Each file is a period, its banks, and then any of a layout, a form and a status."""
    usual = (None, "balance", "loaded")
    rows = [
        (file_id, period, bank, *how, *usual[len(how) :])
        for file_id, (period, banks, *how) in enumerate(files)
        for bank in banks
    ]
    filers = pd.DataFrame(
        rows, columns=["file_id", "period", "bank", "layout", "form", "status"], dtype="str"
    )
    return BankRegister(
        pd.DataFrame(list(listed), columns=LISTED).astype("str").assign(file_id=0, row=0),
        filers,
        filers[filers["layout"].notna() & (filers["form"] != "ratios")],
        pd.DataFrame(columns=["bank", "kind"], dtype="str").assign(month=0),
        pd.DataFrame(columns=["bank", "spelling"], dtype="str"),
        settings_history_of(document),
    )


def missing(banks):
    """Only the periods in which a bank is."""
    found = {period: "".join(banks.rosters(period).current.missing) for period in banks.periods()}
    return {period: names for period, names in found.items() if names}


def findings(banks, period):
    absent = Absent.of(banks, banks.rosters(period).current, period)
    return [finding.message for finding in absences(absent, BankLabels(banks.bank_list()))]


def test_a_bank_stays_missing_until_it_files_or_ends():
    files = [("2024-01", "ABC"), ("2024-02", "A"), ("2024-03", "A"), ("2024-04", "A"), ("2024-05", "AB")]
    banks = register(*files, listed=[{"bank": "C", "until": "2024-03"}])
    assert missing(banks) == {"2024-02": "BC", "2024-03": "BC", "2024-04": "B"}
    assert [note.key for note in findings(banks, "2024-02")] == ["publish.bank_missing"] * 2
    [still] = findings(banks, "2024-03")
    assert "B (last filed 2024-01), C (last filed 2024-01)" in still.text


def test_a_quarterly_filer_is_missed_only_once_a_quarter_end_has_passed():
    files = [("2023-12", "AQ"), *((shift("2024-01", month), "A") for month in range(4))]
    banks = register(*files, listed=[{"bank": "Q", "frequency": "quarterly"}])
    assert missing(banks) == {"2024-03": "Q", "2024-04": "Q"}
    february = banks.rosters("2024-02").current
    assert (list(february.members), list(february.between)) == (["A"], ["Q"])
    assert dict(banks.bank_list()[["bank", "frequency"]].to_numpy()) == {"A": "monthly", "Q": "quarterly"}


def test_the_latest_period_that_is_due():
    months = ["2023-12", "2024-01", "2024-02", "2024-03"]
    assert [latest_due(month, "monthly") for month in months] == months
    assert [latest_due(month, "quarterly") for month in months] == [*["2023-12"] * 3, "2024-03"]


def test_a_frequency_holds_from_its_period():
    files = [("2023-12", "AQ"), ("2024-01", "A"), ("2024-02", "A")]
    listed = [
        {"bank": "Q", "frequency": "quarterly"},
        {"bank": "Q", "period": "2024-02", "frequency": "monthly"},
    ]
    assert missing(register(*files, listed=listed)) == {"2024-02": "Q"}


def test_a_quarterly_system_backfills_its_quarter_ends_although_prices_are_daily():
    prices = [(shift("2023-12", month), "A", None, "prices") for month in range(5)]
    banks = register(("2023-12", "AB"), ("2024-03", "A"), *prices, frequency="quarterly")
    planner = Planner(SimpleNamespace(register=banks), {}, frozenset(), None)
    assert planner.calendar("2023-01", "2024-12") == ["2023-12", "2024-03"]
    assert missing(banks) == {"2024-03": "B", "2024-04": "B"}


@pytest.mark.parametrize("later", ["2017-06", "2023-02"])
def test_a_bank_that_its_bulletin_drops_is_missing_once_and_may_come_back(later):
    files = [("2017-05", "ABC", "old"), (later, "AB", "new"), (shift(later, 1), "AB", "new")]
    banks = register(*files)
    assert missing(banks) == {later: "C"}
    assert banks.rosters(shift(later, 1)).current.banks == {"A", "B"}
    assert [note.key for note in findings(banks, later)] == ["publish.bank_dropped"]
    assert banks.bank_list().set_index("bank")["until"].dropna().to_dict() == {"C": "2017-05"}
    back = register(*files, (shift(later, 2), "ABC", "new"))
    assert (missing(back), back.bank_list()["until"].count()) == ({later: "C"}, 0)


def test_one_bulletin_drops_no_bank_of_another_that_the_same_layout_reads():
    private = [
        ("2024-01", "AB", "l"),
        ("2024-02", "ABW", "l"),
        ("2024-03", "ABW", "l"),
        ("2024-04", "ABW", "l"),
    ]
    banks = register(*private, ("2024-01", "WXYZ", "l"))
    assert missing(banks) == dict.fromkeys(["2024-02", "2024-03", "2024-04"], "XYZ")


def test_a_bank_that_a_bulletin_shows_with_bad_figures_is_not_dropped():
    banks = register(
        ("2024-01", "ABC", "l"), ("2024-02", "AB", "l"), ("2024-02", "C", "l", "balance", "rejected")
    )
    roster = banks.rosters("2024-02").current
    assert (roster.missing, roster.dropped) == (["C"], set())


def test_a_monthly_bulletin_does_not_drop_a_quarterly_filer_between_quarters():
    files = [("2023-12", "ABQ", "l"), *((shift("2024-01", month), "AB", "l") for month in range(4))]
    assert missing(register(*files, listed=[{"bank": "Q", "frequency": "quarterly"}])) == {"2024-03": "Q"}


def test_ratios_for_the_month_before_a_bulletin_miss_no_bank():
    banks = register(("2020-03", "ABC", "l"), ("2020-04", "AB", "l", "ratios"), ("2020-05", "AB", "l"))
    assert missing(banks) == {"2020-05": "C"}


def test_institutions_known_only_by_ratios_are_not_expected_after_those_end():
    ratios = [
        ("2022-07", "AXY", "r", "ratios"),
        ("2022-08", "AX", "r", "ratios"),
        ("2022-09", "AX", "r", "ratios"),
    ]
    assert missing(register(*ratios, ("2022-09", "A", "l"), ("2022-10", "A", "l"))) == {"2022-08": "Y"}
    assert register(*ratios, ("2022-07", "A", "l")).latest_period() == "2022-07"


def test_many_missing_banks_share_one_finding_that_names_them():
    codes = [str(code) for code in range(100, 200)]
    listed = [{"bank": code, "name": f"Bank {code}"} for code in codes]
    banks = register(
        ("2023-12", codes, "l"), ("2024-03", codes[50:], "l"), listed=listed, frequency="quarterly"
    )
    [note] = findings(banks, "2024-03")
    assert note.text.startswith("50 banks are missing for 2024-03")
    assert "Bank 100 #100" in note.text


def test_only_a_bare_code_is_shown_with_its_name():
    banks = pd.DataFrame(
        {"bank": ["628", "00007", "C", "BANCO 1", "9"], "name": ["Uno", "Dos", "Ci", "B", None]}
    )
    assert BankLabels(banks).of(banks["bank"]) == ["Uno #628", "Dos #00007", "C", "BANCO 1", "9"]


def test_a_pack_gives_a_bank_its_group_until_a_row_does():
    pack = {"banks.toml": 'banks.A = { name = "Banco A", group = "mutuals" }'}
    banks = register(
        ("2024-01", "A"), listed=[{"bank": "A", "period": "2024-02", "bank_group": "big"}], pack=pack
    )
    assert (banks.groups("2024-01"), banks.groups("2024-02")) == ({"A": "mutuals"}, {"A": "big"})


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.lists(st.sets(st.sampled_from("BC")), min_size=2, max_size=8), st.booleans(), st.booleans())
def test_the_missing_agree_with_a_plain_loop(filed, by_bulletin, is_quarterly):
    files = [
        (shift("2024-01", month), {"A", *banks}, "l" if by_bulletin else None)
        for month, banks in enumerate(filed)
    ]
    listed = [{"bank": "C", "frequency": "quarterly"}] if is_quarterly else []
    awaited, overdue, expected = set(), set(), {}
    for period, banks, _ in files:
        is_between = is_quarterly and int(period[5:]) % 3
        overdue = (overdue | (awaited - {"C"} if is_between else awaited)) - banks
        if overdue:
            expected[period] = "".join(sorted(overdue))
        awaited |= banks
        if by_bulletin:
            awaited, overdue = awaited - overdue, set()
    assert missing(register(*files, listed=listed)) == expected


@pytest.fixture
def mixed(study):
    """In May, only A has filed: B is missing, Q is quarterly, and the cooperatives X and Y are late."""
    filed = {"2024-03": "ABQXY", "2024-04": "AXY", "2024-05": "A"}
    rows = [f"{period},{bank},total_assets,1" for period, banks in filed.items() for bank in banks]
    study.file("balance.csv", "period,bank,item,amount\n" + "\n".join(rows))
    study.file("banks.csv", "bank,group,frequency\nQ,,quarterly\nX,coops,\nY,coops,\n")
    return study


@pytest.mark.parametrize(("outside", "expected"), [("[]", 4), ('["coops"]', 2)])
def test_the_system_says_whom_it_lacks_and_a_late_group_has_no_rows(mixed, outside, expected):
    mixed.settings(f'publishes_later = ["Coops"]\noutside_system = {outside}')
    mixed.run("indicators")
    status = {row["entity"]: row for row in mixed.rows("FROM model_status")}
    assert set(status) == {"A", "B", "system"}
    for row in (status["system"], mixed.row("FROM indicators WHERE level = 'system'")):
        assert (row["banks"], row["banks_expected"]) == (1, expected)
    reason = status["system"]["reason"]
    assert reason.startswith("Leaves out B. 1 expected bank is missing.")
    assert reason.endswith("nothing due: Q.")
    assert ("late: coops" in reason) == (expected == 4)


def test_a_group_is_no_longer_late_once_one_of_it_has_filed(mixed):
    mixed.settings('publishes_later = ["coops"]')
    mixed.file("x.csv", "period,bank,item,amount\n2024-05,X,total_assets,1\n")
    assert mixed.in_force().rosters("2024-05").current.missing == ["B", "Y"]


def test_status_names_each_absent_bank_or_group_once(mixed):
    mixed.settings('publishes_later = ["coops"]')
    mixed.in_force()
    shown = mixed.command("status").out
    assert "Not filed for 2024-05: B (last filed 2024-03)\n" in shown
    assert "(2 institutions, last filed 2024-04)" in shown
    assert [shown.count(word) for word in (" B", "coops", " Q.", "X")] == [1, 1, 1, 0]


def test_a_change_of_frequency_makes_stale_the_models_that_read_histories(study):
    def fingerprints():
        return {job.model.name: job.fingerprint for job in jobs_of("2024-03", study.in_force(), BY_NAME)}

    study.file("balance.csv", "period,bank,item,amount\n2024-03,A,total_assets,1\n")
    before = fingerprints()
    study.settings('frequency = "quarterly"')
    stale = {name for name, fingerprint in fingerprints().items() if fingerprint != before[name]}
    assert stale == {"ranking", "indicators", "projection", "resistance", "fund", "cca", "tail_risk", "macro"}
