"""What holds for every model, whatever it computes."""

import tomllib
from dataclasses import replace
from importlib.resources import files

import pytest

from schemas.settings.base import flattened, overlay
from schemas.settings.history import settings_history_of
from schemas.settings.sections import Settings
from tasks.models.catalogue import BY_NAME, MODELS, RUN_ORDER
from tasks.stress.jobs import jobs_of
from tasks.stress.runner import run_model
from tests.flows.systems import LAST

CHANGES = {
    "language": '"es"',
    "schedule": '"0 0 1 * *"',
    "unit": '"pesos"',
    "outside_system": '["small"]',
    "home_currency": '"PEN"',
    "amounts": None,  # as accounts, below
    "frequency": '"quarterly"',
    "publishes_later": '["small"]',
    "equity_holds_result": None,
    "publish_to": '"elsewhere"',
    "jurisdiction": '"ecuador"',
    "liquidity": "{ lines = { retail_less_stable = { lcr = 0.3, stress = 0.6, nsfr_6m = 0.5 } } }",
    "nsfr": "{ year_days = 365 }",
    "projection": "{ coverage = 0.6 }",
    "ranking": '{ peers = "group" }',
    "accounts": None,  # it changes derived rows, and a fingerprint has those
}


def nudged(section):
    """Each number of a section, a little larger."""
    if isinstance(section, dict):
        numbers = {key: nudged(value) for key, value in section.items()}
        return {key: value for key, value in numbers.items() if value not in (None, {})}
    return {int: lambda: section + 1, float: lambda: section * 1.01}.get(type(section), lambda: None)()


def results_of(in_force):
    outcomes, results = {}, {}
    for job in jobs_of(LAST, in_force, BY_NAME):
        results[job.model.name], outcomes[job.model.name] = run_model(job, in_force.indexes, "run", outcomes)
    return results


@pytest.fixture(scope="module")
def before(simulated):
    in_force = simulated.in_force()
    return in_force, results_of(in_force)


@pytest.mark.parametrize("section", [name for name in Settings.model_fields if CHANGES.get(name, True)])
def test_after_a_change_of_settings_each_model_is_stale_or_gives_the_same_rows(before, section):
    in_force, results = before
    history = in_force.settings_history
    if section in CHANGES:
        change = tomllib.loads(f"{section} = {CHANGES[section]}")
    else:
        change = {section: nudged(history.base.model_dump()[section])}
    changed = settings_history_of(overlay(history.document, change))
    assert getattr(changed.base, section) != getattr(history.base, section)
    for name, after in results_of(replace(in_force, settings_history=changed, _rosters={})).items():
        assert not after.failed
        if after.fingerprint == results[name].fingerprint:
            assert (after.tables, after.findings) == (results[name].tables, results[name].findings), name
        if any(key.split(".")[0] == section for key in BY_NAME[name].settings):
            assert after.fingerprint != results[name].fingerprint, name


def test_each_model_runs_after_those_that_it_follows():
    assert set(RUN_ORDER) == set(MODELS)
    for position, model in enumerate(RUN_ORDER):
        assert set(model.after) <= set(RUN_ORDER[:position])


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)
def test_a_model_has_its_words_in_its_own_folder(model):
    words = flattened(tomllib.loads((files("tasks.models") / model.name / "words.toml").read_text("utf-8")))
    wanted = {f"model.{model.name}", f"about.{model.name}"}
    for headline in model.headlines:
        wanted.add(f"headline.{headline.name}")
        if headline.style in ("number", "days"):
            wanted.add(f"measured_in.{headline.name}")
    for signal in model.signals:
        wanted |= {f"{kind}.{signal.name}" for kind in ("signal", "watch_one", "watch_many")}
    assert wanted - words.keys() == set()
    assert all(figure.mart in model.writes for figure in (*model.headlines, *model.signals))
