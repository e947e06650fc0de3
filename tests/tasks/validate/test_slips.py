"""One slip at a time in a clean workspace: no headline moves unless a finding names the bank."""

import functools
import os
import shutil

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from schemas.forms import FORMS
from schemas.settings.history import read_settings
from tasks.inputs.in_force import read_in_force
from tasks.models.catalogue import BY_NAME
from tasks.publish.record_marts import findings_in_force
from tasks.setup.simulation.forms import simulated_forms
from tasks.stress.jobs import jobs_of
from tasks.stress.runner import run_model
from tests.spaces import whole
from warehouse.migrate import open_warehouse
from warehouse.records import FINDINGS_SQL
from warehouse.workspace import Workspace

PERIOD = "2024-12"
MODELS = ("indicators", "solvency", "lcr", "nsfr", "horizon", "cash_flow", "contagion")
SLIPPED = ("balance", "loans", "securities", "liquidity", "interbank")
EXAMPLES = 25 * int(os.environ.get("AGUANTE_FUZZ", "1"))
_forms = functools.cache(lambda: simulated_forms(banks=4, listed=1, months=4))

OF_A_FIGURE = {
    "in units": lambda figure: f"{figure * 1000:.10g}",
    "in thousands": lambda figure: f"{figure / 1000:.10g}",
    "in cents": lambda figure: f"{figure * 100:.10g}",
    "a digit more": lambda figure: f"{figure * 10:.10g}",
    "a digit less": lambda figure: f"{figure / 10:.10g}",
    "the wrong sign": lambda figure: f"{-figure:.10g}",
    "a percent sign": lambda figure: f"{figure:.10g}%",
    "a letter for a digit": lambda figure: f"{figure:.10g}O",
    "an error": lambda figure: "#REF!",
    "a blank": lambda figure: "",
    "a zero": lambda figure: "0",
}


def _changed(rows, at, column, text):
    rows.loc[at, column] = text
    return rows


def _with_total(rows, own, at, form):
    total = rows.loc[[at]].assign(**{form.row_key[2]: "Cartera"})
    return pd.concat([rows, total.assign(**{form.sums[0]: rows.loc[own, form.sums[0]].astype(float).sum()})])


OF_ROWS = {
    "a row lost": lambda rows, own, at, form: rows.drop(at),
    "a row twice": lambda rows, own, at, form: pd.concat([rows, rows.loc[[at]]]),
    "pasted twice": lambda rows, own, at, form: pd.concat([rows, rows.loc[own]]),
    "not sent": lambda rows, own, at, form: rows.drop(own),
    "last month": lambda rows, own, at, form: _changed(rows, at, "period", "2024-11"),
    "next year": lambda rows, own, at, form: _changed(rows, own, "period", "2025-12"),
    "misnamed": lambda rows, own, at, form: _changed(
        rows, own, form.subject, rows.at[at, form.subject] + "S"
    ),
    "with its total": _with_total,
}


def outcome(study):
    """Each bank's headlines, and the errors and warnings."""
    study.in_force()
    workspace = Workspace(study.root)
    with open_warehouse(workspace) as connection:
        in_force = whole(read_in_force(connection, read_settings(workspace.settings_file)))
        later = findings_in_force(connection, in_force, in_force.register.bank_list(), [PERIOD])
        found = pd.concat([connection.execute(FINDINGS_SQL).df(), later])
    told = set(found.loc[found["severity"] != "info", ["bank", "message"]].itertuples(index=False, name=None))
    findings = []
    headlines, outcomes = {}, {}
    for job in jobs_of(PERIOD, in_force, MODELS):
        results, outcomes[job.model.name] = run_model(job, in_force.indexes, "run", outcomes)
        findings += results.findings
        for headline in BY_NAME[job.model.name].headlines:
            for row in headline.figures(outcomes[job.model.name].of_banks(headline.mart)).to_dict("records"):
                headlines[headline.name, row["entity"], *(row[name] for name in headline.by)] = row["value"]
    return headlines, told | {(each.bank, each.message.text) for each in findings if each.severity != "info"}


@pytest.fixture(scope="module")
def filed(new_study):
    """The outcome when this month's form is as given. Everything else is loaded once."""

    @functools.cache
    def without(name):
        study = new_study()
        for other in ("banks", *SLIPPED):
            rows = _forms()[other]
            study.file(f"{other}.csv", rows[rows["period"] != PERIOD] if other == name else rows)
        study.in_force()
        return study

    def with_form(name, rows):
        study = new_study()
        shutil.copy(without(name).root / "warehouse.duckdb", study.root)
        study.file("this-month.csv", rows)
        return outcome(study)

    return with_form


def this_month(name):
    rows = _forms()[name]
    return rows[rows["period"] == PERIOD].astype(object).reset_index(drop=True)


@pytest.fixture(scope="module")
def clean(filed):
    return filed("balance", this_month("balance"))


def test_the_clean_workspace_has_no_doubt_about_any_bank(clean):
    headlines, told = clean
    assert len(headlines) > 40
    assert [message for bank, message in told if isinstance(bank, str)] == []


@settings(
    max_examples=EXAMPLES,
    derandomize=True,
    deadline=None,
    database=None,
    phases=[Phase.generate],
    suppress_health_check=list(HealthCheck),
)
@given(seed=st.integers(0, 2**32))
def test_no_slip_moves_a_headline_in_silence(filed, clean, seed):
    random = np.random.default_rng(seed)
    name, slip = random.choice(SLIPPED), random.choice([*OF_A_FIGURE, *OF_ROWS])
    form, rows = FORMS[name], this_month(name)
    at = random.integers(len(rows))
    bank = rows.at[at, form.subject]
    if slip in OF_ROWS:
        rows = OF_ROWS[slip](rows, rows.index[rows[form.subject] == bank], at, form)
    else:
        columns = [c for c in (*form.sums, "yield_rate", "coupon") if c in rows and pd.notna(rows.at[at, c])]
        column = random.choice(columns)
        rows = _changed(rows, at, column, OF_A_FIGURE[slip](rows.at[at, column]))

    (before, told_before), (after, told) = clean, filed(name, rows)
    moved = [
        key
        for key in before.keys() | after.keys()
        if not np.isclose(before.get(key, np.inf), after.get(key, np.inf), rtol=1e-9, equal_nan=True)
    ]
    is_named = any(whose == bank or bank in message for whose, message in told - told_before)
    assert is_named or not moved, f"{slip} in {name}: {this_month(name).loc[at].tolist()} moved {moved[:3]}"
