"""The `scenarios` form, in its shapes and with its mistakes."""

import pandas as pd
import pytest

WANTED = [(1, "fx", 0.1), (1, "growth_gap", -0.02), (2, "fx", 0.2), (2, "growth_gap", -0.04)]


def in_force(study, form="scenarios"):
    return study.in_force().indexes[form].plain_rows()


def paths(rows):
    return sorted(rows[["quarter", "variable", "value"]].itertuples(index=False, name=None))


@pytest.mark.parametrize(
    ("text", "period"),
    [
        ("quarter,growth_gap,fx\n1,-0.02,0.1\n2,-0.04,0.2\n", None),
        (
            "scenario,quarter,variable,value\nmine,2,fx,0.2\nmine,1,FX,0.1\n"
            "mine,1,Growth gap,-0.02\nmine,2,growth_gap,-0.04\n",
            None,
        ),
        ("Escenario;Trimestre;Brecha de crecimiento;Devaluación\nmine;1;-0,02;10%\nmine;2;-0,04;20%\n", None),
        ("The board's question\n\nquarter,growth_gap,rate,fx\nQ1,-0.02,,0.1\nQ2,-0.04,,0.2\n", None),
        ("quarter,growth_gap,fx\n2025 Q4,-0.02,0.1\n2026 Q1,-0.04,0.2\n", "2025-09"),
        (
            "Scenario Name,Date,growth_gap,fx\nmine,04/01/2026,-0.02,0.1\nmine,07/01/2026,-0.04,0.2\n",
            "2026-03",
        ),
        ("scenario,year,quarter,growth_gap,fx\nmine,2026,1,-0.02,0.1\nmine,2026,2,-0.04,0.2\n", "2025-12"),
        ("period,quarter,growth_gap,fx\n2026-05,1,-0.02,0.1\n2026-05,2,-0.04,0.2\n", "2026-06"),
    ],
)
def test_every_shape_gives_the_same_rows(study, text, period):
    study.file("mine.csv", text)
    rows = in_force(study)
    assert paths(rows) == WANTED
    assert set(rows["scenario"]) == {"mine"}
    assert set(rows["period"].fillna("")) == {period or ""}


def test_sheets_without_a_column_of_scenarios_take_their_own_names(study):
    with pd.ExcelWriter(study.inbox / "board.xlsx") as book:
        for name in ("mild", "harsh"):
            pd.DataFrame({"quarter": [1, 2], "fx": [0.1, 0.2], "outflow": [0.1, None]}).to_excel(
                book, sheet_name=name, index=False
            )
    assert in_force(study)["scenario"].value_counts().to_dict() == {"mild": 3, "harsh": 3}


@pytest.mark.parametrize(
    "text",
    [
        "quarter,gdp,fx\n2024Q1,100,3.5\n2024Q2,101,3.6\n",
        "year,quarter,gdp,fx\n2024,1,100,3.5\n2024,2,101,3.6\n",
        "date,rate,fx\n2024-03-31,0.05,3.5\n2024-06-30,0.05,3.6\n",
        "Scenario Name,Date,gdp,fx\nActual,2024 Q1,100,3.5\nActual,2024 Q2,101,3.6\n",
    ],
)
def test_history_stays_series(study, text):
    study.file("history.csv", text)
    assert (len(in_force(study, "series")), len(in_force(study))) == (4, 0)


@pytest.mark.parametrize(
    ("text", "place", "said"),
    [
        ("quarter,growht_gap\n1,-0.02\n", "row 2, column growht_gap", 'Did you mean "growth_gap"'),
        (
            "quarter,rate,fx\n1,0.01,0\n3,0.02,0\n",
            "row 3, column quarter",
            "Quarter 2 is missing for rate, fx",
        ),
        ("quarter,rate\n2026Q1,0.01\n2026Q3,0.02\n", "row 3, column quarter", "Quarter 2 is missing"),
        ("quarter,outflow\n2,0.01\n", "row 2, column quarter", "Quarter 1 is missing"),
        ("quarter,rate,fx\n1,0.01,0\n2,,0\n3,0.02,0\n", "row 3, column rate", "missing"),
        ("quarter,gdp_growth\n1,-4\n", "row 2, column gdp_growth", "Write 0.04 for 4%"),
        ("quarter,rate\n1,1\n", "row 2, column rate", "Write 0.04 for 4%"),
        ("quarter,variable,value\n1,outflow,10\n", "row 2, column value", "Write 0.04 for 4%"),
        ("quarter,fx\n1,0.1\nsoon,0.2\n", "row 3, column quarter", '"soon" is not a quarter'),
        ("quarter,fx\n1,0.1\n1,0.2\n", "row 3", "Keep one"),
        ("quarter,fx\n1,0.1\n2,much\n", "row 3, column fx", "is not a number"),
        ("quarter,growth_gap,gdp_growth\n1,0,0\n", "row 2, column gdp_growth", "say the same thing"),
        ("scenario,quarter,fx\nBaseline,1,0.1\n", "row 2, column scenario", "always runs"),
    ],
)
def test_a_mistake_is_refused_with_its_place(study, text, place, said):
    outcome = study.command("check", study.file("mine.csv", text))
    assert outcome.status in (1, 3)
    assert f"mine.csv, {place}" in outcome.err
    assert said in outcome.err
    assert in_force(study).empty


def test_a_bad_scenario_stops_no_other_and_a_correction_replaces_its_own_whole(study):
    study.file(
        "first.csv", "scenario,quarter,fx,rate\nkept,1,0.1,0\nkept,2,0.2,0\nmine,1,0.1,0\nmine,2,0.2,0\n"
    )
    study.in_force()
    study.file("second.csv", "scenario,quarter,outflow\nkept,1,5\nmine,1,0.05\n")
    rows = in_force(study)
    assert paths(rows[rows["scenario"] == "mine"]) == [(1, "outflow", 0.05)]
    assert (rows["scenario"] == "kept").sum() == 4
    assert study.in_force().register.periods() == []


def test_the_example_that_init_leaves_is_valid(study):
    outcome = study.command("check", study.root / "templates" / "example-scenario.csv")
    assert (outcome.status, outcome.err) == (0, "")
    assert "scenarios; 1 filing valid" in outcome.out


def test_the_us_pack_tells_the_federal_reserves_history_from_its_scenarios(new_study):
    study = new_study("us")
    header = "Scenario Name,Date,Real GDP growth,Unemployment rate,Prime rate,House Price Index (Level)\n"
    study.file("history.csv", header + "Actual,2021 Q3,2.0,5.0,3.3,200\nActual,2021 Q4,3.0,4.0,3.3,210\n")
    for year in (2022, 2025):
        study.file(f"{year}.csv", header + f"Bad,{year} Q1,-1.0,7.0,3,190\nBad,{year} Q2,-6.0,8.0,3,180\n")
    last = in_force(study, "series").tail(3).set_index("series")["value"]
    assert last.to_dict() == {"house_price_index": 210, "real_gdp_growth": 0.03, "unemployment_rate": 0.04}
    assert str(in_force(study, "series")["date"].max().date()) == "2021-12-31"
    rows = in_force(study)
    assert rows["period"].value_counts().to_dict() == {"2021-12": 6, "2024-12": 6}
    assert paths(rows[(rows["period"] == "2024-12") & (rows["variable"] == "unemployment_rate")]) == [
        (1, "unemployment_rate", 0.07),
        (2, "unemployment_rate", 0.08),
    ]
