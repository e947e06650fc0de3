"""The events form: reading it, the FDIC's two lists, and whom it ends."""

import pandas as pd
import pytest

from tests.tasks.read.samples import read

EVENTS = "SELECT bank, (date::DATE::VARCHAR, kind, cost) FROM form_events"
BANKFIND = """
    "CERT","COST","FAILDATE","NAME","RESTYPE"
    ,,"5/28/1934","OLD BANK","FAILURE"
    11,250,"7/11/2008","FIRST","FAILURE"
    12,,"11/3/2008","SECOND","ASSISTANCE"
    13,-4,"1/2/2009","THIRD","FAILURE"
"""
FAILED_BANKS = "Bank Name\xa0,Cert\xa0,Closing Date\xa0,Fund\nFirst,11,11-Jul-08,1\nLast,14,3-Nov-23,2\n"


@pytest.mark.parametrize("order", [1, -1])
def test_both_of_the_fdics_lists_load_in_either_order_and_the_cost_is_kept(new_study, order):
    study = new_study("us")
    study.file("balance.csv", "period,bank,item,amount\n2008-03,11,total_assets,5\n")
    for name, content in [("bankfind.csv", BANKFIND), ("banklist.csv", FAILED_BANKS.encode("latin-1"))][
        ::order
    ]:
        study.file(name, content)
    outcome = study.command("ingest")
    assert outcome.status == 0
    nameless, unknown = outcome.err.splitlines()
    assert "row 2: Events that name no bank are passed over: 1 row" in nameless
    assert unknown.startswith("info: Kept, but counted nowhere, for want of any filing by the bank: 3 events")
    study.run("indicators")
    assert study.pairs(EVENTS) == {
        "11": ("2008-07-11", "failure", 250),
        "12": ("2008-11-03", "rescue", None),
        "13": ("2009-01-02", "failure", -4),
        "14": ("2023-11-03", "failure", None),
    }


def test_a_bad_row_of_a_list_rejects_only_its_bank(new_study):
    study = new_study("us")
    bad = BANKFIND.replace("250", "much").replace("ASSISTANCE", "SOLD") + '    15,1,"soon","X","FAILURE"\n'
    outcome = study.command("check", study.file("bankfind.csv", bad))
    assert (outcome.status, outcome.out) == (3, "bankfind.csv: events; 1 filing valid, 3 rejected\n")
    for told in (
        'row 3, column B: "much" is not a number',
        'row 4, column E: "sold"',
        'row 6, column C: "soon"',
    ):
        assert told in outcome.err


def test_spanish_words_are_read_and_a_blank_or_unknown_kind_is_an_error():
    result = read(
        b"Entidad;Fecha;Evento;Costo\nA;13/04/1999;Quiebra;1.200,5\nB;01/02/2000;;\nC;01/03/2000;fusion;\nD;01/04/2000;faliure;\n"
    )
    assert [row[::2] for row in result.rows] == [["A", "failure"], ["C", "merger"]]
    blank, unknown = result.told("error")
    assert ("row 3" in blank, 'Did you mean "failure"' in unknown) == (True, True)


def test_another_table_with_a_bank_and_a_type_is_not_taken_for_events():
    assert list(read(b"bank,name,type\nA,Alfa,private\n").forms) == ["banks"]
    [error] = read(
        b"period,bank,security,kind,market_value,maturity,yield,rate_index\n2024-05,A,X,zero,1,2025-01-01,0.1,other\n"
    ).told("error")
    assert "risk_weight" in error


def test_an_event_ends_a_bank_from_its_month_unless_it_is_a_rescue_or_the_bank_files_again(study):
    kinds = {"FAILED": "failure", "MERGED": "merger", "LEFT": "exit", "SAVED": "rescue", "BACK": "failure"}
    filed = [("2024-01", bank) for bank in kinds] + [("2024-04", "BACK")]
    filed += [(f"2024-0{month}", "SOUND") for month in range(1, 6)]
    study.file("balance.csv", pd.DataFrame(filed, columns=["period", "bank"]).assign(item="equity", amount=1))
    study.file(
        "events.csv", pd.DataFrame({"bank": list(kinds), "date": "2024-03-15", "kind": list(kinds.values())})
    )
    in_force = study.in_force()
    missing = {month: in_force.rosters(f"2024-0{month}").current.missing for month in (2, 3, 5)}
    assert missing == {2: sorted(kinds), 3: ["SAVED"], 5: ["BACK", "SAVED"]}
    ends = in_force.register.bank_list().set_index("bank")["until"].dropna().to_dict()
    assert ends == dict.fromkeys(["FAILED", "LEFT", "MERGED"], "2024-01")


def test_an_event_changes_the_stamp_of_its_period_and_of_no_earlier_one(study):
    study.file("balance.csv", "period,bank,item,amount\n2024-01,A,equity,1\n2024-01,Z,equity,1\n")
    study.file("late.csv", "bank,date,kind\nA,2024-09-13,failure\nB,2024-10-13,failure\n")
    before = study.in_force()
    study.file("early.csv", "bank,date,kind\nZ,2024-03-13,failure\n")
    after = study.in_force()
    assert [before.stamp(period) == after.stamp(period) for period in ("2024-02", "2024-03")] == [True, False]
