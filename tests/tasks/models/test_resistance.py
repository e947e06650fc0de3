import itertools
import math
import statistics

import pytest

from schemas.periods import shift

ITEMS = ("first_line_liquidity", "second_line_liquidity", "funding_due_1_30", "funding_due_31_90")
SIGHT = {back: 1000 * math.exp(0.05 * math.sin(back**2)) for back in range(-45, 3)}


@pytest.fixture(scope="module")
def ran(new_study):
    rows = [f"{shift('2024-05', back)},OLD,sight_deposits,{amount!r}" for back, amount in SIGHT.items()]
    rows += [f"2024-05,OLD,{item},{amount}" for item, amount in zip(ITEMS, (200, 500, 100, 160), strict=True)]
    rows += [f"2024-05,NEW,{item},{amount}" for item, amount in zip(ITEMS, (30, 0, 50, 0), strict=True)]
    rows += ["2024-05,NEW,sight_deposits,500", "2024-05,PART,first_line_liquidity,10"]
    study = new_study()
    study.file("balance.csv", "period,bank,item,amount\n" + "\n".join(rows))
    study.run(period="2024-05")
    return {row["entity"]: row for row in study.rows("FROM liquidity_resistance")}


def test_runoff_is_measured_on_the_last_36_changes_and_never_on_later_ones(ran):
    window = [SIGHT[back] for back in range(-36, 1)]
    runoff = statistics.stdev(math.log(now / before) for before, now in itertools.pairwise(window))
    row, withdrawn = ran["OLD"], 1000 * runoff
    assert (row["buffer"], row["basis"]) == (280, "filed")
    assert row["sight_runoff"] == pytest.approx(runoff)
    assert row["months"] == pytest.approx(2 + (280 - 180 - 2 * withdrawn) / (80 + withdrawn))


def test_a_short_history_takes_the_fallback_and_is_estimated(ran):
    row = ran["NEW"]
    assert (row["sight_runoff"], row["months_unfloored"], row["months"]) == (0.02, 0.5, 1)
    assert row["basis"] == ran["system"]["basis"] == "estimated"


def test_the_system_pools_the_forms_and_adds_up_the_withdrawals(ran):
    system = ran["system"]
    assert set(ran) == {"OLD", "NEW", "system"}
    assert system["buffer"] == pytest.approx(230 * 1.4)
    assert system["sight_runoff"] * 1500 == pytest.approx(1000 * ran["OLD"]["sight_runoff"] + 10)


@pytest.mark.parametrize("declared_in", ["settings", "banks"])
def test_forty_quarters_give_a_measured_runoff_once_they_are_declared(study, declared_in):
    quarters = list(SIGHT.values())[:40]
    rows = [f"{shift('2014-06', 3 * at)},A,sight_deposits,{amount!r}" for at, amount in enumerate(quarters)]
    study.file(
        "balance.csv",
        "period,bank,item,amount\n" + "\n".join(rows + [f"2024-03,A,{item},1" for item in ITEMS]),
    )
    if declared_in == "settings":
        study.settings('frequency = "quarterly"')
    else:
        study.file("banks.csv", "bank,frequency\nA,quarterly\n")
    study.run("resistance")
    changes = [math.log(now / before) for before, now in itertools.pairwise(quarters)][-36:]
    row = study.row("FROM liquidity_resistance WHERE level = 'bank'")
    assert (row["sight_runoff"], row["basis"]) == (pytest.approx(statistics.stdev(changes) / 3**0.5), "filed")
