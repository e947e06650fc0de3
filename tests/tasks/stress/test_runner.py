from operator import attrgetter

import numpy as np
import pytest

from schemas.marts.base import ModelStatus
from schemas.marts.liquidity import LcrLines
from schemas.settings.history import settings_history_of
from schemas.tables import table_of
from tasks.inputs.roster import Member, Roster
from tasks.models.base.declaration import Model
from tasks.models.base.entities import Entities
from tasks.stress.jobs import ModelJob
from tasks.stress.runner import run_model

ROSTER = Roster(
    {bank: Member("g", True, bank != "LATE", True, False, ()) for bank in ("A", "B", "C", "LATE")}
)


def outcome_of(amounts_of, settings=(), read=lambda settings: None):
    def run(inputs, log):
        read(inputs.settings)
        entities = Entities.of(inputs.roster, log.banks)
        amount = amounts_of(entities)
        columns = {"line": "cash", "kind": "liquid", "amount": amount, "factor": 1.0, "weighted": amount}
        return {LcrLines: entities.rows(np.zeros(len(log.banks)), columns)}

    job = ModelJob(
        Model("toy", (), settings, (LcrLines,), run),
        "2024-05",
        settings_history_of({}).dated[0],
        ROSTER,
        (),
        {},
        (),
        "",
    )
    results, _ = run_model(job, {}, "run", {})
    return results, results.tables[table_of(ModelStatus)].to_pandas().set_index("entity")


@pytest.mark.parametrize(
    "of_b", [lambda: 1 / 0, lambda: np.inf, lambda: np.nan], ids=["raises", "inf", "nan"]
)
def test_a_bank_that_breaks_a_model_fails_alone(of_b):
    results, status = outcome_of(lambda e: e.sum([of_b() if bank == "B" else 5.0 for bank in e.banks]))
    assert results.failed
    assert dict(status["status"]) == {
        "A": "ok",
        "B": "failed",
        "C": "ok",
        "LATE": "skipped",
        "g": "ok",
        "system": "ok",
    }
    system = results.tables[table_of(LcrLines)].to_pandas().set_index("entity").loc["system"]
    assert (system["amount"], system["banks"], system["banks_expected"]) == (10, 2, 4)


def test_pools_that_do_not_add_up_are_never_stored():
    results, status = outcome_of(lambda entities: np.ones(len(entities)))
    assert list(results.tables) == [table_of(ModelStatus)]
    assert status.loc["system", "status"] == "failed"
    assert "is not the sum of its banks" in status.loc["system", "reason"]


@pytest.mark.parametrize(
    ("declared", "key", "is_allowed"),
    [
        (("cca",), "cca.barrier", True),
        (("cca.garch_window",), "cca.garch_window", True),
        (("cca.garch_window",), "cca.barrier", False),
        (("cca.garch_window",), "cca.share", False),
        (("cca",), "solvency.lgd", False),
        ((), "unit", False),
        ((), "model_dump", False),
    ],
)
def test_a_model_fails_on_a_setting_that_it_does_not_declare(declared, key, is_allowed):
    results, status = outcome_of(lambda entities: entities.sum([1, 1, 1]), declared, attrgetter(key))
    assert results.failed != is_allowed
    assert ("is not among its settings" in status.loc["A", "reason"]) != is_allowed
