import shutil

import duckdb
import pytest

from tests.tasks.projection_forms import SCENARIO, example


def projected(space, name, text, *options):
    path = space.root.parent / name
    path.write_text(text, encoding="utf-8")
    return space.command("project", path, "--output", space.root.parent / "trial", *options)


def tried(space, sql):
    with duckdb.connect(space.root.parent / "trial" / "marts.duckdb", read_only=True) as marts:
        return marts.execute(sql).fetchall()


def horizons(space):
    return dict(tried(space, "SELECT scenario, max(quarter) FROM projection GROUP BY ALL"))


def test_it_prints_who_fails_and_the_bill_and_stores_nothing(space):
    example(space, without=["scenarios"]).file(
        "others.csv", "scenario,quarter,fx\nother,1,0.1\nexample,2025Q1,0.1\n"
    )
    assert space.command("run", "--only", "projection", "--no-report").status == 0
    stored = [path.read_bytes() for path in (space.marts, space.root / "warehouse.duckdb")]
    outcome = projected(space, "board.csv", SCENARIO.replace(" ", "").lstrip())
    lines = [" ".join(line.split()) for line in outcome.out.splitlines()]
    assert outcome.status == 0
    assert "Lowest ratio 14.2% 7.8% 11.9%" in lines
    assert "Insurer pays out 0 46.6 0" in lines
    assert "C capital 2 11.9% 0.6% 46.6 0" in lines
    assert horizons(space) == {"baseline": 2, "example": 2}
    assert stored == [path.read_bytes() for path in (space.marts, space.root / "warehouse.duckdb")]
    page = (space.root.parent / "trial" / "reports" / "2024-12-en.html").read_text(encoding="utf-8")
    for chart in ("capital_path", "waterfall", "lowest_ratios", "cash_sources", "ladder", "bill"):
        assert f'id="chart-{chart}"' in page
    for words in (
        "not the official",
        "One bank fails: C.",
        "7.8% of deposits leave",
        "leans on most",
        "Who fails when",
    ):
        assert words in page

    explained = space.command("explain", "projection", "--bank", "C").out
    assert "In the other scenario, to quarter 2, foreign currency costs 10% more (quarter 1)." in explained
    assert "The assumptions that its lowest ratio leans on most" in explained
    assert "The system" not in explained


def test_a_change_of_scenario_is_recorded_as_a_revision(space):
    example(space).run("--only", "projection")
    space.file("milder.csv", "scenario,quarter,fx\nexample,1,0.1\n")
    space.run("--only", "projection")
    revised = space.rows("FROM revisions WHERE entity = 'system' AND measure = 'failures'")
    assert [(row["detail"], row["new_value"], row["cause"]) for row in revised] == [
        ("example, with feedback", 0, "file milder.csv")
    ]


def test_the_horizon_follows_the_file_and_calendar_quarters_choose_the_period(space):
    example(space, period="2024-11").settings("")
    space.file("later.csv", "period,bank,item,amount\n2025-01,A,total_assets,1\n")
    quarters = "".join(f"{2025 + at // 4}Q{at % 4 + 1},0.01\n" for at in range(10))
    outcome = projected(space, "<b>long.csv", f"quarter,outflow\n{quarters}")
    assert "from 2024-11" in outcome.out
    assert horizons(space) == {"baseline": 10, "<b>long": 10}
    assert "<b>long" not in (space.root.parent / "trial" / "reports" / "2024-11-en.html").read_text(
        encoding="utf-8"
    )
    outcome = projected(space, "long.csv", f"quarter,outflow\n{quarters}", "--period", "2025-01")
    assert outcome.status == 1
    assert "starts from the quarter that ends in 2024-12, and not from 2025-01" in outcome.err


def test_the_file_may_be_settings(space):
    example(space)
    text = '[projection]\ncreditor_order = "equal"\n[projection.scenarios.run]\noutflow = [0.6]\n'
    assert projected(space, "run.toml", text, "--quarters", 3).status == 0
    assert horizons(space) == {"baseline": 3, "run": 3}
    assert tried(space, "SELECT max(insurer_loss) > 0 FROM projection_summary") == [(True,)]


@pytest.mark.parametrize(
    ("name", "text", "status", "said"),
    [
        ("bad.csv", "quarter,gdp_growth\n1,-4\n", 1, "bad.csv, row 2, column gdp_growth"),
        ("bad.csv", "period,bank,item,amount\n2024-12,A,cash,1\n", 1, "holds no scenario"),
        ("bad.csv", "", 1, "bad.csv"),
        ("bad.toml", "[projection]\nquarters = 4", 2, "holds no scenario"),
        ("bad.toml", "[projection.scenarios.mine]\nrate = [3]", 2, "rate is 3 in quarter 1"),
    ],
)
def test_a_bad_file_is_refused_and_nothing_is_written(space, name, text, status, said):
    outcome = projected(example(space), name, text)
    assert (outcome.status, outcome.out) == (status, "")
    assert said in outcome.err
    assert not (space.root.parent / "trial").exists()


def test_with_no_bank_to_project_it_says_what_is_missing(space):
    outcome = projected(example(space, without=["loans"]), "mine.csv", "quarter,fx\n1,0.1\n")
    assert outcome.status == 1
    assert "Missing: the loans form" in outcome.err


def test_ecuadors_bulletin_gives_what_an_independent_trial_did(new_space, real_data):
    space = new_space("ecuador")
    shutil.copy(real_data / "ecuador" / "bulletins" / "2026-05-bancos-privados.xlsx", space.inbox)
    text = "[projection.scenarios]\nadverse.enabled = true\nsevere.enabled = true"
    assert projected(space, "both.toml", text).status == 0
    sql = "SELECT round(lowest_ratio, 3), failures FROM projection_summary WHERE level = 'system'"
    assert tried(space, f"{sql} AND scenario <> 'baseline' ORDER BY scenario, feedback") == [
        (0.145, 0),
        (0.145, 0),
        (0.109, 0),
        (0.085, 9),
    ]


def test_a_devaluation_reaches_perus_banks_through_their_accounts_by_currency(new_space, real_data):
    space = new_space("peru")
    shutil.copy(real_data / "peru" / "banks" / "B-2201-di2025.XLS", space.inbox)
    assert "moves nothing" not in projected(space, "sol.csv", "trimestre;devaluación\n1;0,3\n").err
    sql = "SELECT npl, rwa, fx_result FROM projection WHERE level = 'system' AND feedback AND quarter = 1"
    calm, devalued = tried(space, f"{sql} ORDER BY scenario")
    [(position, in_dollars)] = tried(
        space,
        """
        SELECT sum(amount) FILTER (item = 'fx_position'),
               sum(amount) FILTER (item = 'unhedged_fx_loans') / (SELECT sum(gross) FROM form_loans)
        FROM form_balance
        """,
    )
    assert 0.2 < in_dollars < 0.35
    assert devalued[2] == pytest.approx(0.3 * position)
    assert devalued[0] / calm[0] == pytest.approx(1 + 0.3 * in_dollars, abs=0.03)
    assert devalued[1] > calm[1]
