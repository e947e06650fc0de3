"""`check` and `ingest` as a person uses them: exit statuses, what is stored, and what is tried again."""

import pytest

from tests.tasks.read.stored import in_force, sql

BALANCE = "period,bank,item,amount\n"
GOOD, BAD = f"{BALANCE}2024-05,A,equity,10\n", f"{BALANCE}2024-05,B,equity,much\n"
MIXED = f"{GOOD}2024-05,B,deposits,7\n2024-05,B,equity,much\n"
DOUBTFUL = "period;bank;item;amount\n2024-05;A;equity;1.234\n"


@pytest.mark.parametrize("command", ["check", "ingest"])
@pytest.mark.parametrize(
    ("contents", "status"),
    [([GOOD], 0), ([MIXED], 3), ([GOOD, b"\0\1"], 3), ([BAD], 1), ([b""], 1), ([], 1)],
    ids=["good", "one bank bad", "one file unreadable", "all bad", "empty", "no files"],
)
def test_exit_status(space, command, contents, status):
    for number, content in enumerate(contents):
        space.file(f"{number}.csv", content)
    assert space.command(command, space.inbox).status == status


@pytest.mark.parametrize(
    "arguments",
    [["nowhere.csv"], ["--bank", "A"], ["--decimal", ";", "."], ["--bank", "A", "--series", "x", "."]],
)
def test_wrong_usage(space, arguments):
    assert space.command("ingest", *arguments).status == 2


def test_wrong_settings_store_nothing(space):
    space.file("a.csv", GOOD)
    space.settings("minimun = 1")
    assert space.command("ingest").status == 2
    assert not (space.root / "warehouse.duckdb").exists()


def test_check_stores_nothing_and_needs_no_workspace(space, aguante):
    path = space.file("a.csv", MIXED)
    for outcome in (aguante("check", path), space.command("check", path)):
        assert outcome.out == "a.csv: balance; 1 filing valid, 1 rejected\n"
        assert outcome.err.startswith('error: a.csv, row 4, column amount: "much" is not a number')
    assert not (space.root / "warehouse.duckdb").exists()


def test_the_inbox_at_any_depth_without_its_clutter(space):
    space.file("2024/mayo/a.CSV", GOOD)
    for name in ("~$a.xlsx", ".hidden.csv", "letter.pdf", "notes.txt"):
        space.file(name, "Dear Ana")
    outcome = space.command("ingest")
    assert (outcome.status, outcome.out) == (0, "2024/mayo/a.CSV: balance; 1 filing loaded\n")
    assert "letter.pdf" in outcome.err
    assert "notes.txt" in outcome.err


def test_a_rejection_counts_once_and_is_listed_until_it_is_mended(space):
    space.file("a.csv", MIXED)
    assert [space.command("ingest").status for _ in range(2)] == [3, 0]
    assert in_force(space, "balance") == [["2024-05", "A", "equity", 10]]
    assert "Rejected in a.csv: B 2024-05\n  row 4, column amount" in space.command("status").out
    space.file("other month.csv", f"{BALANCE}2024-06,B,equity,1")
    space.command("ingest")
    assert "Rejected in a.csv" in space.command("status").out
    space.file("b.csv", f"{BALANCE}2024-05,b,equity,1")
    assert space.command("ingest").status == 0
    assert "no rejection is outstanding" in space.command("status").out


def test_an_unreadable_file_is_listed_until_it_is_saved_again(space):
    space.file("a.csv", b"")
    assert [space.command("ingest").status for _ in range(2)] == [1, 0]
    assert "Rejected in a.csv: the whole file" in space.command("status").out
    space.file("a.csv", GOOD)
    assert space.command("ingest").status == 0
    assert "no rejection is outstanding" in space.command("status").out


def test_the_same_bytes_change_nothing_even_after_a_correction(space):
    space.file("a.csv", GOOD)
    space.file("b.csv", GOOD.replace("10", "11"))
    space.command("ingest")
    outcome = space.command("ingest", space.file("copy of a.csv", GOOD))
    assert (outcome.status, outcome.out) == (0, "1 file had been read before, and changed nothing.\n")
    assert in_force(space, "balance") == [["2024-05", "A", "equity", 11]]
    assert sql(space, "SELECT count(*) FROM loads") == [(2,)]


def test_a_rejected_filing_is_tried_again_once_the_settings_change(space):
    space.file("a.csv", "period,bank,line,amount\n2024-05,A,cash,1\n2024-05,B,gold,2\n2024-05,C,gold,3")
    assert space.command("ingest").status == 3
    space.file("later.csv", "period,bank,line,amount\n2024-05,C,cash,4")
    space.settings("[solvency]\nlgd = 0.5")
    assert space.command("ingest").status == 0
    space.settings('[liquidity.lines]\ngold = { kind = "memo" }')
    assert space.command("ingest").status == 0
    assert [row[1:4] for row in in_force(space, "liquidity")] == [
        ["A", "cash", 1],
        ["B", "gold", 2],
        ["C", "cash", 4],
    ]
    assert "no rejection is outstanding" in space.command("status").out


def test_options_settle_a_doubtful_file_and_the_inbox_respects_them(space):
    path = space.file("a.csv", DOUBTFUL)
    assert space.command("ingest").status == 1
    for mark, amount in ((",", 1234), (".", 1.234), (",", 1234)):
        assert space.command("ingest", "--decimal", mark, path).status == 0
        assert space.command("ingest").status == 0
        assert in_force(space, "balance") == [["2024-05", "A", "equity", amount]]
    assert "no rejection is outstanding" in space.command("status").out


def test_another_date_order_replaces_the_first_reading(space):
    path = space.file("oil.csv", "date,value\n03/05/2024,80")
    for order, day in (("dmy", "2024-05-03"), ("mdy", "2024-03-05")):
        space.command("ingest", "--dates", order, path)
        assert [(str(row[0]), row[1]) for row in in_force(space, "series")] == [(day, "oil")]


def test_a_name_given_later_replaces_the_files_name(space):
    series = space.file("x.csv", "date,value\n2024-05-31,80")
    prices = space.file("y.csv", "date,price\n2024-05-31,3")
    space.command("ingest")
    space.command("ingest", "--series", "oil", series)
    space.command("ingest", "--bank", "A", prices)
    assert [row[1:3] for row in in_force(space, "series") + in_force(space, "prices")] == [
        ["oil", 80],
        ["A", 3],
    ]


def test_a_reading_that_failed_does_not_shield_an_older_one(space):
    path = space.file("x.csv", "date;value\n03/05/2024;1.234")
    space.command("ingest", "--dates", "dmy", "--decimal", ",", path)
    assert space.command("ingest", "--dates", "mdy", path).status == 1
    space.command("ingest", "--dates", "mdy", "--decimal", ",", path)
    assert [str(row[0]) for row in in_force(space, "series")] == ["2024-03-05"]


def test_a_bank_is_one_whatever_its_case_accents_and_spacing(space):
    space.file("a.csv", f"{BALANCE}2024-05,Río Sur,equity,1\n2024-05,RIO  SUR,deposits,2")
    space.file("b.csv", f"{BALANCE}2024-05,riosur,equity,3")
    space.command("ingest")
    assert [row[1:] for row in in_force(space, "balance")] == [
        ["Río Sur", "deposits", 2],
        ["Río Sur", "equity", 3],
    ]


@pytest.mark.parametrize("order", [1, -1], ids=["list first", "list last"])
def test_an_alias_holds_whenever_it_arrives(space, order):
    files = [
        "bank,aliases\nSUR,Banco del Sur|BS",
        "period,lender,borrower,amount\n2024-05,bs,X,1\n2024-05,X,BANCO DEL SUR,2",
    ]
    for number, content in enumerate(files[::order]):
        space.command("ingest", space.file(f"{number}.csv", content))
    assert [row[1:] for row in in_force(space, "interbank")] == [["SUR", "X", 1], ["X", "SUR", 2]]


def test_the_pack_knows_its_banks_and_accepts_others(new_space):
    space = new_space("ecuador")
    space.file("a.csv", f"{BALANCE}2024-05,BP D-MIRO S.A.,equity,1\n2024-05,BP NUEVO,equity,2")
    space.command("ingest")
    assert [row[1] for row in in_force(space, "balance")] == ["ATLANTIDA", "BP NUEVO"]


def test_check_knows_the_aliases_that_ingest_would_use(space):
    space.command("ingest", space.file("banks.csv", "bank,aliases\nA,Andino"))
    path = space.file("a.csv", f"{GOOD}2024-05,Andino,equity,11")
    checked, loaded = space.command("check", path), space.command("ingest", path)
    assert (checked.status, checked.err) == (loaded.status, loaded.err)
    assert "is a duplicate" in checked.err
