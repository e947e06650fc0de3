"""Mends, patches, and files that come again or out of order."""

import os

import pytest

from tests.tasks.ingest.test_corrections import FOUR, WHOLE, figures, send
from tests.tasks.read.samples import as_xlsx
from tests.tasks.read.stored import in_force


def filed(*rows):
    return "period,bank,item,amount\n" + "".join(
        f"2024-0{month},{bank},equity,{x}\n" for month, bank, x in rows
    )


def standing(space):
    return [(int(period[-1]), bank, amount) for period, bank, _, amount in in_force(space, "balance")]


@pytest.mark.parametrize("form", ["balance", "ratios", *WHOLE])
def test_a_mend_withdraws_the_banks_and_rows_that_it_lacks(space, form):
    send(space, "a.csv", form, ("A", 1, 11), ("A", 2, 12), ("B", 1, 13))
    told = send(space, "a.csv", form, ("A", 1, 21)).err
    assert figures(space, form) == [21]
    assert ("rows of B for 2024-05 are withdrawn" in told, "drops 1 row" in told) == (True, True)
    assert "earlier version" in space.command("retract", "a.csv").out
    assert figures(space, form) == [11, 12, 13]
    space.command("retract", "a.csv")
    assert figures(space, form) == []


@pytest.mark.parametrize(
    ("versions", "expected"),
    [
        ([[(5, "A", 1), (6, "B", 2)], [(5, "A", 1), (5, "B", 2)]], [(5, "A", 1), (5, "B", 2)]),
        ([[(4, "A", 1)], [(5, "A", 2)], [(5, "B", 3)]], [(4, "A", 1), (5, "B", 3)]),
        ([[(4, "A", 1), (4, "B", 2)], [(4, "A", 3), (5, "A", 4)]], [(4, "A", 3), (4, "B", 2), (5, "A", 4)]),
        ([[(4, "A", 1)], [(4, "A", 1), (5, "B", 2)], [(5, "B", 2)]], [(5, "B", 2)]),
        ([[(5, "A", 1), (5, "B", 2), (5, "C", 3)], [(5, "A", 4), (5, "B", "x")]], [(5, "A", 4), (5, "B", 2)]),
        ([[(5, "A", 1)], [(5, "A", "x")]], [(5, "A", 1)]),
    ],
    ids=["a wrong month", "next month", "a month more", "a growing file", "a bad row", "only bad rows"],
)
def test_what_each_new_version_withdraws(space, versions, expected):
    for rows in versions:
        space.command("ingest", space.file("f.csv", filed(*rows)))
    assert standing(space) == expected


def test_files_of_one_name_in_two_folders_are_no_versions(space, tmp_path):
    for bank in "AB":
        (tmp_path / bank).mkdir()
        (tmp_path / bank / "may.csv").write_text(filed((5, bank, 1)))
        space.command("ingest", tmp_path / bank / "may.csv")
    assert standing(space) == [(5, "A", 1), (5, "B", 1)]


def test_a_mend_leaves_its_workbooks_series_alone(space):
    for bank, month in (("A", "2024-04"), ("B", "2024-05")):
        sheets = {"b": [["period", "bank", "item", "amount"], ["2024-05", bank, "equity", 1]]}
        space.command("ingest", space.file("f.xlsx", as_xlsx(sheets | {"s": [["date", "x"], [month, 1]]})))
    assert (standing(space), len(in_force(space, "series"))) == ([(5, "B", 1)], 2)


@pytest.mark.parametrize("form", WHOLE)
def test_a_patch_corrects_only_its_rows(space, form):
    send(space, "whole.csv", form, *FOUR)
    assert "--patch" in send(space, "fix.csv", form, ("A", 2, 22)).err
    assert send(space, "fix.csv", form, ("A", 2, 22), options=["--patch"]).status == 0
    assert send(space, "more.csv", form, ("A", 2, 32), ("A", 5, 35), options=["--patch"]).status == 0
    assert space.command("ingest").status == 0
    assert figures(space, form) == [11, 13, 14, 32, 35]
    assert "no rejection is outstanding" in space.command("status").out
    space.command("retract", "more.csv")
    assert figures(space, form) == [11, 13, 14, 22]
    assert "nothing to patch" in send(space, "b.csv", form, ("B", 1, 41), options=["--patch"]).err
    send(space, "again.csv", form, ("A", 1, 51), ("A", 2, 52))
    assert figures(space, form) == [51, 52]


def test_a_patched_account_reaches_the_derived_forms(new_study):
    study = new_study("ecuador")
    header = "period,bank,account,amount\n"
    study.command(
        "ingest", study.file("a.csv", f"{header}2024-05,A,1,900\n2024-05,A,11,90\n2024-05,A,13,810")
    )
    told = study.command("ingest", "--patch", study.file("fix.csv", f"{header}2024-05,A,11,70")).err
    assert "the accounts 1 include those patched" in told
    study.run("indicators")
    items = study.pairs("SELECT item, amount FROM form_balance")
    assert (items["total_assets"], items["available_funds"]) == (880, 70)


def test_the_first_figures_under_a_new_name_are_told_and_can_be_restored(space):
    for name, amount in (("v1.csv", 1), ("v2.csv", 2), ("v3.csv", 1)):
        path = space.file(name, filed((5, "A", amount)))
        told = space.command("ingest").err
    assert "v3.csv only repeats v1.csv, so v2.csv" in told
    assert standing(space) == [(5, "A", 2)]
    space.command("ingest", "--replace", path)
    assert (space.command("ingest").err, standing(space)) == ("", [(5, "A", 1)])
    space.command("retract", "v3.csv")
    assert standing(space) == [(5, "A", 2)]
    assert "Retracted: v3.csv\n" in space.command("status").out


def test_a_file_that_was_only_moved_is_not_told(space):
    first = space.file("v1.csv", filed((5, "A", 1)))
    space.file("v2.csv", filed((5, "A", 2)))
    space.command("ingest")
    (space.inbox / "old").mkdir()
    first.rename(space.inbox / "old" / "v1.csv")
    assert space.command("ingest").err == ""


def test_an_older_file_that_overwrites_a_newer_one_gets_a_warning(space):
    space.command("ingest", space.file("new.csv", filed((5, "A", 2))))
    os.utime(path := space.file("old.csv", filed((5, "A", 1))), (1e9, 1e9))
    assert space.command("ingest", path).err.startswith("warning: old.csv, row 2: overwrites new.csv")


@pytest.mark.parametrize(
    ("first", "second", "is_told"),
    [
        (("Banco del Pacifico", 950), ("Pacifico Banco Comercial", 990), True),
        (("Banco del Pacifico", 95012345.25), ("BdP", 95012345.25), True),
        (("Banco del Pacifico", 950), ("Banco del Austro", 950), False),
        (("Caja Rural", 950), ("Caja Rural 2", 950), False),
    ],
)
def test_a_bank_resent_under_another_name(space, first, second, is_told):
    space.command("ingest", space.file("a.csv", filed((5, *first))))
    assert (
        "counts twice" in space.command("ingest", space.file("b.csv", filed((5, *second)))).err
    ) == is_told


def test_a_merger_given_as_an_alias_is_told(study):
    study.file("a.csv", filed((4, "ALFA", 95)))
    study.file("b.csv", filed((4, "BETA", 20)))
    study.file("c.csv", filed((4, "Gamma", 7)))
    study.file("d.csv", filed((4, "GAMMA", 8)))
    study.file("banks.csv", "bank,aliases\nALFA,BETA\n")
    [finding] = study.in_force().findings
    assert (finding.bank, finding.period, finding.message.key) == (
        "ALFA",
        "2024-04",
        "inputs.merged_by_alias",
    )
