"""What a later file does to an earlier one."""

import os

import pytest

from tests.tasks.read.stored import in_force, sql

# A header, and a row with places for its bank, its key (1 or 2) and its figure.
KEY_BY_KEY = {
    "banks": ("bank,period,group", "{0},2024-0{1},g{2}"),
    "balance": ("period,bank,item,amount", "2024-05,{0},{item},{2}"),
    "ratios": ("period,bank,ratio,value", "2024-05,{0},r{1},{2}"),
    "prices": ("date,bank,price", "2024-05-0{1},{0},{2}"),
    "series": ("date,series,value", "2024-05-0{1},{0},{2}"),
}
WHOLE = {
    "accounts": ("period,bank,account,amount", "2024-05,{0},1{1},{2}"),
    "loans": ("period,bank,segment,gross,provisions", "2024-05,{0},s{1},{2},0"),
    "securities": (
        "period,bank,security,kind,market_value,maturity,yield,rate_index,risk_weight",
        "2024-05,{0},S{1},zero,{2},2030-01-31,0.05,other,0",
    ),
    "liquidity": ("period,bank,line,amount,from_day", "2024-05,{0},financial,{2},{1}"),
    "positions": ("period,bank,instrument,value", "2024-05,{0},i{1},{2}"),
    "interbank": ("period,lender,borrower,amount", "2024-05,{0},X{1},{2}"),
}


def text(form, *rows):
    header, row = (KEY_BY_KEY | WHOLE)[form]
    return "\n".join([header, *(row.format(*one, item=("deposits", "equity")[one[1] % 2]) for one in rows)])


def send(space, name, form, *rows, options=()):
    return space.command("ingest", *options, space.file(name, text(form, *rows)))


def figures(space, form):
    """Each row's figure. They are all different, and from 10 to 99."""
    cells = (cell for row in in_force(space, form) for cell in row)
    if form == "banks":
        return sorted(int(cell[1:]) for cell in cells if cell and cell.startswith("g"))
    return sorted(cell for cell in cells if isinstance(cell, float) and cell >= 10)


FOUR = [("A", key, 10 + key) for key in range(1, 5)]


@pytest.mark.parametrize("form", KEY_BY_KEY | WHOLE)
def test_a_correction_goes_key_by_key_or_replaces_the_filing(space, form):
    send(space, "first.csv", form, ("A", 1, 11), ("A", 2, 12), ("B", 1, 13))
    outcome = send(space, "second.csv", form, ("A", 1, 21))
    assert outcome.status == 0
    assert figures(space, form) == ([13, 21] if form in WHOLE else [12, 13, 21])
    assert "info: second.csv, row 2: corrects first.csv in 1 " in outcome.err
    assert ("drops 1 row of first.csv" in outcome.err) == (form in WHOLE)
    assert sql(space, f"SELECT count(*) FROM filed_{form}") == [(4,)]


def test_another_period_is_no_correction(space):
    send(space, "may.csv", "loans", *FOUR)
    outcome = space.command(
        "ingest", space.file("june.csv", text("loans", ("A", 1, 21)).replace("-05", "-06"))
    )
    assert (outcome.status, outcome.err) == (0, "")
    assert figures(space, "loans") == [11, 12, 13, 14, 21]


@pytest.mark.parametrize(("seconds", "winner", "loser", "figure"), [(0, "b", "a", 22), (1, "a", "b", 11)])
def test_files_that_arrive_together_go_by_time_then_name(space, seconds, winner, loser, figure):
    a, b = space.file("a.csv", text("loans", ("A", 1, 11))), space.file("b.csv", text("loans", ("a", 1, 22)))
    os.utime(a, (1_000 + seconds,) * 2)
    os.utime(b, (1_000,) * 2)
    outcome = space.command("ingest", b, a)
    assert (outcome.status, figures(space, "loans")) == (0, [figure])
    assert outcome.err.startswith(
        f"warning: {winner}.csv, row 2: disagrees with {loser}.csv, which arrived with it"
    )
    assert f"s1 gross {33 - figure} to {figure}" in outcome.err


def test_files_that_agree_need_no_finding(space):
    space.file(
        "a.csv",
        "period,bank,line,amount,from_day,to_day\n2024-05,A,cash,1,,\n2024-05,A,cash,2,,\n2024-05,A,financial,4,0,30",
    )
    space.file(
        "b.csv", "period,bank,line,amount,from_day,to_day\n2024-05,A,cash,3,0,0\n2024-05,A,financial,4,1,30"
    )
    assert space.command("ingest").err == ""


def test_a_file_that_arrives_later_wins_however_old_it_is(space):
    send(space, "first.csv", "loans", ("A", 1, 11))
    os.utime(space.file("old.csv", text("loans", ("A", 1, 21))), (1_000,) * 2)
    space.command("ingest")
    assert figures(space, "loans") == [21]


def test_under_half_the_rows_needs_replace(space):
    send(space, "first.csv", "loans", *FOUR)
    outcome = send(space, "second.csv", "loans", ("a", 1, 21), ("B", 1, 22))
    assert outcome.status == 3
    assert "has 1 row, under half of the 4 in first.csv" in outcome.err
    assert "aguante ingest --replace" in outcome.err
    assert figures(space, "loans") == [11, 12, 13, 14, 22]
    assert space.command("ingest").status == 0
    assert "Rejected in second.csv: A 2024-05" in space.command("status").out

    outcome = space.command("ingest", "--replace", space.inbox / "second.csv")
    assert (outcome.status, figures(space, "loans")) == (0, [21, 22])
    assert "drops 3 rows of first.csv, which it replaces whole: s2, s3, s4." in outcome.err
    assert "no rejection is outstanding" in space.command("status").out


def test_replace_does_not_undo_a_later_correction(space):
    send(space, "first.csv", "loans", *FOUR)
    send(space, "short.csv", "loans", ("A", 1, 21))
    send(space, "whole.csv", "loans", ("A", 1, 31), ("A", 2, 32))
    outcome = space.command("ingest", "--replace", space.inbox / "short.csv")
    assert figures(space, "loans") == [31, 32]
    assert "is not in force: whole.csv arrived after this file" in outcome.err


@pytest.mark.parametrize("form", ["loans", "balance", "series"])
def test_a_rejected_correction_leaves_the_earlier_in_force(space, form):
    send(space, "first.csv", form, ("A", 1, 11), ("A", 2, 12), ("B", 1, 13))
    outcome = send(space, "second.csv", form, ("A", 1, 21), ("A", 2, "x"), ("B", 1, 23))
    assert (outcome.status, figures(space, form)) == (3, [11, 12, 23])


def test_a_resent_file_that_respells_a_bank_is_told(space):
    def sent(name, *banks):
        rows = "".join(f"2024-05,{bank},cash,{len(name)}\n" for bank in banks)
        return space.command("ingest", space.file(name, f"period,bank,line,amount\n{rows}")).err

    assert sent("a.csv", "A", "B", "OLD NAME") == sent("bb.csv", "LATE") == ""
    told = sent("ccc.csv", "A", "B", "RENAMED")
    assert "replaces most banks of a.csv, and adds RENAMED, while OLD NAME stays in force" in told
    assert "counts twice" not in sent("dddd.csv", "A", "B")


def test_a_file_that_goes_back_to_its_first_contents_is_told(space):
    for amount in (1, 2, 1):
        space.file("may.csv", f"period,bank,line,amount\n2024-05,A,cash,{amount}\n")
        told = space.command("ingest").err
    assert "a later file of that name is in force" in told


@pytest.mark.parametrize(("banks", "is_twin"), [(1, True), (60, False)])
def test_a_figure_that_many_banks_share_makes_no_twin(space, banks, is_twin):
    header = "period,bank,ratio,value\n"
    space.file("many.csv", header + "".join(f"2024-05,B{n},spread,0.0123456789\n" for n in range(banks)))
    space.file("new.csv", f"{header}2024-05,NEWCOMER,spread,0.0123456789\n")
    assert ("NEWCOMER" in space.command("ingest").err) == is_twin
