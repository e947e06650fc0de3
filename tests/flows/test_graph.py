"""A run's graph, as Prefect's server records it."""

import json
import os
import re
import time
from pathlib import Path

import httpx
import pytest

from flows import diagram
from tasks.models.catalogue import MODELS
from tests.flows.systems import FIRST, LAST, filled, liquidity

pytestmark = pytest.mark.usefixtures("recorded")


class Graph:
    """The latest flow run. `runs` has its task runs by name, and `edges` their names."""

    def __init__(self):
        from prefect.events.worker import EventsWorker

        EventsWorker.instance().wait_until_empty()
        credentials = tuple(os.environ["PREFECT_API_AUTH_STRING"].split(":"))
        with httpx.Client(base_url=os.environ["PREFECT_API_URL"], auth=credentials, timeout=60) as server:
            [self.flow] = server.post(
                "/flow_runs/filter", json={"sort": "START_TIME_DESC", "limit": 1}
            ).json()
            wanted = {"flow_runs": {"id": {"any_": [self.flow["id"]]}}}
            deadline = time.monotonic() + 120
            while True:  # the server records tasks a little after they have run
                found = server.post("/task_runs/filter", json=wanted).json()
                has_ended = all(run["state_type"] in ("COMPLETED", "FAILED") for run in found)
                if has_ended and any(run["name"] == "share" for run in found):
                    break
                assert time.monotonic() < deadline, found
                time.sleep(0.3)
        self.runs = {run["name"]: run for run in found}
        names = {run["id"]: run["name"] for run in found}
        self.edges = {
            (names[upstream["id"]], run["name"])
            for run in found
            for inputs in run["task_inputs"].values()
            for upstream in inputs
        }

    def after(self, name):
        following = {end for start, end in self.edges if start == name}
        return following.union(*map(self.after, following))

    def unusual(self):
        states = {name: run["state"] for name, run in self.runs.items()}
        return {
            name: (state["name"], state["message"])
            for name, state in states.items()
            if state["name"] != "Completed"
        }

    def text(self):
        return json.dumps([self.flow, self.runs])


@pytest.fixture(scope="module")
def whole(new_space):
    filled(new_space()).run(report=True)
    return Graph()


def test_every_task_descends_from_ingest_and_every_model_leads_to_the_report(whole):
    assert whole.after("ingest") == whole.runs.keys() - {"ingest"}
    for model in MODELS:
        assert {f"store {LAST}", "publish", f"report {LAST}"} <= whole.after(f"{model.name} {LAST}")
    assert (whole.flow["name"], whole.flow["state_name"], whole.unusual()) == (LAST, "Completed", {})


def test_each_stage_model_and_step_is_a_task_of_its_own(whole):
    steps = {
        (f"{model.name} {LAST}", f"{model.name}: {step} {LAST}") for model in MODELS for step in model.steps
    }
    assert steps | {("ingest", "validate file 1"), (f"cca {LAST}", f"cca: GARCH {LAST}")} <= whole.edges
    keys = [run["task_key"] for name, run in whole.runs.items() if not name.startswith("validate")]
    assert len(set(keys)) == len(keys)


def test_the_picture_in_the_docs_is_up_to_date_and_its_arrows_are_the_servers(whole):
    recorded = {tuple(name.removesuffix(f" {LAST}") for name in edge) for edge in whole.edges}
    assert set(diagram.edges()) <= recorded
    for name in diagram.PAGES:
        assert diagram.picture() in (Path(__file__).parents[2] / name).read_text("utf-8"), "run: make docs"


def test_a_banks_failure_shows_as_partial_and_names_nothing(space):
    space.file("hush.csv", liquidity("2024-05", SECRET=987654, OTHER=1))
    space.file("hush-too.csv", "period,bank,instrument,value\n2024-05,SECRET,unpriced,987654\n")
    space.run(status=3)
    graph = Graph()
    assert graph.unusual() == {"market_var 2024-05": ("Partial", "1 of 2 banks failed")}
    assert (graph.flow["state_type"], graph.flow["state_name"]) == ("COMPLETED", "Partial")
    assert [word for word in ("SECRET", "hush", "unpriced") if word in graph.text()] == []
    assert space.row("FROM lcr WHERE entity = 'OTHER'")["lcr"] == 0.01


def test_a_step_that_breaks_shows_as_failed_and_keeps_its_error_to_the_marts(space, monkeypatch):
    monkeypatch.setattr("tasks.models.cca.garch.fit_volatility", lambda *_: {}["SECRET"])
    filled(space).run("--only", "cca", status=3)
    graph = Graph()
    assert graph.unusual() == {
        f"cca: GARCH {LAST}": ("Failed", "KeyError"),
        f"cca {LAST}": ("Partial", "3 of 5 banks failed"),
    }
    assert "SECRET" not in graph.text()
    assert "SECRET" in space.row("FROM model_status WHERE model = 'cca' AND level = 'system'")["reason"]


def test_new_files_are_validated_as_tasks_up_to_a_limit_and_a_rejection_is_partial(space, monkeypatch):
    space.file("old.csv", liquidity("2024-05", OLD=1))
    space.run()
    monkeypatch.setattr("flows.stages._MOST_VALIDATIONS", 2)
    for bank, cash in {"A": 1, "SECRET": "lots", "C": 3}.items():
        space.file(f"{bank}.csv", liquidity("2024-05", **{bank: cash}))
    space.run(status=3)
    graph = Graph()
    assert sum(name.startswith("validate") for name in graph.runs) == 2
    assert graph.unusual() == {
        "ingest": ("Partial", "Rejections in 1 of 4 files"),
        "validate file 2": ("Partial", "Rejected 1 filing"),
    }
    assert (graph.flow["state_name"], "SECRET" in graph.text()) == ("Partial", False)
    assert space.row("FROM lcr WHERE entity = 'C'")["lcr"] == 0.03


def test_a_backfill_collects_its_workers_periods_with_their_seconds(space):
    filled(space).backfill(FIRST, LAST, "--only", "lcr")
    graph = Graph()
    assert graph.after("ingest") == graph.runs.keys() - {"ingest"}
    assert {f"store {FIRST}", "publish"} <= graph.after(f"collect {FIRST}")
    assert re.fullmatch(
        r"The worker took [\d.]+ s; .* 0 of 1 model run", graph.runs[f"collect {FIRST}"]["state"]["message"]
    )
