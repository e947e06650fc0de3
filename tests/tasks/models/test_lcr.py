import pytest

HEADER = "period,bank,line,amount,from_day,to_day\n"
# Banco Central de Nicaragua (2020), the worked example.
EXAMPLE = """\
cash,85,,
level2a_securities,29,,
level2b_securities,5,,
retail_stable_insured,350,,
retail_less_stable,450,,
operational,459,,
financial,300,1,30
loans_retail,550,1,30
loans_nonfinancial,99,1,30
facilities_received,110,,
loans_financial,55,1,30
"""


def filing(bank, rows, period="2024-05"):
    return "".join(f"{period},{bank},{row}\n" for row in rows.split())


def test_the_sources_example(study):
    study.file("liquidity.csv", HEADER + filing("A", EXAMPLE))
    study.run()
    row = study.row("FROM lcr WHERE level = 'bank'")
    expected = {
        "hqla": 112.15,
        "outflows": 470.25,
        "inflows": 379.5,
        "inflows_counted": 352.6875,
        "net_outflows": 117.5625,
        "shortfall": 5.4125,
    }
    assert {name: row[name] for name in expected} == pytest.approx(expected)
    assert (round(row["lcr"], 3), row["basis"], str(row["date"])) == (0.954, "filed", "2024-05-31")
    weighted = study.pairs("SELECT line, weighted FROM lcr_lines WHERE level = 'bank'")
    assert (weighted["operational"], weighted["facilities_received"]) == (114.75, 0)


def test_a_pool_runs_on_pooled_forms_but_adds_up_shortfalls(study):
    study.file("banks.csv", "bank,group\nRICH,g\nPOOR,G\nCOOP,outside\n")
    study.settings('outside_system = ["Outside"]')
    rows = {
        "RICH": "cash,300,, financial,100,,",
        "POOR": "cash,20,, financial,100,,",
        "COOP": "financial,7,,",
    }
    study.file("liquidity.csv", HEADER + "".join(filing(bank, own) for bank, own in rows.items()))
    study.run()
    pooled = study.rows("SELECT entity, banks, lcr, shortfall FROM lcr WHERE level <> 'bank' ORDER BY entity")
    assert [tuple(row.values()) for row in pooled] == [
        ("g", 2, 1.6, 80),
        ("outside", 1, 0, 7),
        ("system", 2, 1.6, 80),
    ]


def test_no_outflows_give_no_ratio_and_an_undated_loan_gets_a_finding(study):
    study.file("liquidity.csv", HEADER + filing("A", "cash,10,, loans_retail,500,,"))
    study.run()
    row = study.row("FROM lcr WHERE level = 'bank'")
    assert (row["lcr"], row["inflows"], row["shortfall"]) == (None, 0, 0)
    finding = study.row("FROM findings WHERE model = 'lcr'")
    assert (finding["bank"], finding["file"], finding["row"]) == ("A", "liquidity.csv", 3)


def test_a_factor_changes_from_its_period_on(study):
    study.settings('[[from]]\nperiod = "2024-06"\nliquidity.lines.retail_less_stable.lcr = 0.25')
    rows = "cash,10,, retail_less_stable,100,,"
    study.file("liquidity.csv", HEADER + filing("A", rows) + filing("A", rows, "2024-06"))
    for period, lcr in {"2024-05": 1, "2024-06": 0.4}.items():
        study.run("lcr", period=period)
        assert study.pairs("SELECT period, lcr FROM lcr WHERE level = 'bank'") == {period: lcr}


def test_a_line_with_no_factor_skips_only_the_bank_that_files_it(study):
    study.settings('[liquidity.lines]\ncrypto = { kind = "deposit" }')
    study.file("liquidity.csv", HEADER + filing("A", "cash,1,, crypto,5,,") + filing("B", EXAMPLE))
    study.run()
    status = study.row("FROM model_status WHERE model = 'lcr' AND entity = 'A'")
    assert status["status"] == "skipped"
    assert '"crypto"' in status["reason"]
    assert study.pairs("SELECT entity, banks FROM lcr") == {"B": 1, "system": 1}


def test_a_cover_of_next_to_nothing_is_told(study):
    study.file("l.csv", "period,bank,line,amount\n2024-05,A,cash,400\n2024-05,A,financial,0.002\n")
    assert "A: its LCR is 20,000,000%" in study.run("lcr")


def test_foreign_currency_sovereigns_count_up_to_the_net_outflows_in_their_currency(study):
    rows = (
        "cash,10,,,NIO financial,100,,,NIO financial,80,,,USD loans_financial,30,1,30,USD financial,5,,,EUR"
    )
    bonds = {"OVER": "200,,,USD", "UNDER": "20,,,USD", "UNTOLD": "20,,,", "HOME": "20,,,NIO"}
    filings = [filing(bank, f"{rows} foreign_currency_sovereign,{held}") for bank, held in bonds.items()]
    study.settings('home_currency = "NIO"')
    study.file("liquidity.csv", HEADER.replace("\n", ",currency\n") + "".join(filings))
    told = study.run("lcr")
    assert study.pairs("SELECT entity, (level1, sovereign_excess, hqla) FROM lcr") == {
        "OVER": (210, 150, 60),
        "UNDER": (30, 0, 30),
        "system": (240, 120, 120),
    }
    dollars = study.pairs("SELECT entity, lcr FROM lcr_by_currency WHERE currency = 'USD' AND level = 'bank'")
    assert dollars == {"OVER": 1, "UNDER": 0.4}
    assert "OVER: 150 of its sovereign bonds" in told
    assert told.count("name no foreign currency") == 2
