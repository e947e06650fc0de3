"""Runs that redo only what has changed publish what one that starts from nothing would."""

import os
import random
import shutil

import duckdb
import pytest

from schemas.marts.records import Publication
from schemas.settings.history import read_settings
from schemas.tables import table_of
from tasks.ingest.outcomes import ingest_inbox
from tasks.inputs import refresh
from tasks.inputs.in_force import read_in_force
from tasks.models.catalogue import BY_NAME
from tasks.publish.marts import publish_marts
from tests.flows.systems import FIRST, LAST, filled, liquidity, ratios, results
from warehouse import publish
from warehouse.migrate import open_warehouse
from warehouse.next_marts import next_marts
from warehouse.workspace import Workspace

CHART = """
    home_currency = "PEN"
    amounts = "original"
    [accounts]
    nested = false
    capital_ratio_months = {months}
    balance = {{ total_assets = ["1"], regulatory_capital = ["3"], deposits = ["2", "9"] }}
"""
PERIODS = [f"2024-{month:02d}" for month in range(1, 7)]


def republish(root):
    workspace = Workspace(root)
    settings_history = read_settings(workspace.settings_file)
    with open_warehouse(workspace) as connection:
        ingest_inbox(connection, settings_history, workspace)
        in_force = read_in_force(connection, settings_history)
        with next_marts(connection, workspace) as draft:
            publish_marts(connection, in_force, draft, workspace)


def tables(root):
    with duckdb.connect(str(root / "marts.duckdb"), read_only=True) as marts:
        names = {name for (name,) in marts.execute("SHOW TABLES").fetchall()} - {table_of(Publication).name}
        return {name: marts.execute(f"FROM {name} ORDER BY ALL").fetchall() for name in names}


def from_nothing(space):
    copy = space.root.with_name("copy")
    shutil.rmtree(copy, ignore_errors=True)
    shutil.copytree(space.root, copy, ignore=shutil.ignore_patterns("marts.duckdb"))
    with open_warehouse(Workspace(copy)) as connection:
        connection.execute("DROP SCHEMA cache CASCADE")
    republish(copy)
    return tables(copy)


def piecemeal(patch):
    """As in a large system: no form is read whole, and no later period is written again."""
    for name in ("tasks.inputs.indexes.SMALL", "tasks.inputs.refresh._MOST_ROWS"):
        patch.setattr(name, 0)
    patch.setattr(publish, "_KEPT_IN_ORDER", 0)
    patch.setattr(publish, "_MOST_DELETED", 1000)


def events(space, draw):
    """Each is one way in which a period's rows can change."""

    def filing(name, header, rows):
        period, bank = draw.choice(PERIODS[:5]), draw.choice("ABC")
        space.file(name, f"period,{header}\n" + "".join(f"{period},{bank},{row}\n" for row in rows.split()))

    def amount():
        return draw.randint(1, 900)

    return [
        lambda: filing("a.csv", "bank,account,amount", f"1,{amount()}000 2,-5 3,{amount()}"),
        lambda: filing("r.csv", "bank,ratio,value", f"capital_ratio,0.{amount()}"),
        lambda: filing(
            "b.csv", "bank,item,amount", f"total_assets,{amount()} regulatory_capital,-{amount()}"
        ),
        lambda: filing("bad.csv", "bank,line,amount", "cash,much"),
        lambda: filing("usd.csv", "bank,line,amount,currency", "cash,30,USD financial,70,USD"),
        lambda: space.file("fx.csv", "date,series,value\n" + "".join(f"{p}-28,fx_usd,3\n" for p in PERIODS)),
        lambda: space.file("fx2.csv", "date,series,value\n" + "".join(f"{p}-28,fx_usd,4\n" for p in PERIODS)),
        lambda: space.file("banks.csv", "bank,aliases,bank_group\nNEW,B,small\nABROAD,Z,\n"),
        lambda: space.file("until.csv", "bank,period,until,bank_group\nC,2024-03,2024-04,large\n"),
        lambda: space.file("prices.csv", "date,bank,price\n2024-02-05,D,10\n2024-02-06,D,11\n"),
        lambda: space.command("retract", f"{draw.choice(PERIODS)}.csv"),
        lambda: space.file("dated.csv", "scenario,quarter,fx\nall,1,0\nsoon,2024Q3,0\nbad,2024Q2,9\n"),
        lambda: space.file(
            "events.csv", "bank,date,kind\nC,2024-02-10,failure\nD,2024-04-01,exit\nY,2024-01-01,merger\n"
        ),
        lambda: space.command("retract", "accounts.csv"),
        lambda: space.command("close", PERIODS[0]),
        lambda: space.settings(CHART.format(months=0)),
    ]


@pytest.mark.parametrize("seed", range(int(os.environ.get("AGUANTE_FUZZ", 1))))
def test_after_any_change_the_marts_are_those_built_from_nothing(space, seed):
    space.settings(CHART.format(months=2))
    for period in PERIODS:
        space.file(f"{period}.csv", liquidity(period, A=150, B=90, C=120))
    rows = [
        f"{period},{bank},{row}" for period in PERIODS[:5] for bank in "ABC" for row in ("1,1000", "3,80")
    ]
    space.file("accounts.csv", "\n".join(["period,bank,account,amount", *rows, ""]))
    space.file("lent.csv", "period,lender,borrower,amount\n2024-06,A,Z,5\n")
    for period in (PERIODS[0], PERIODS[-1]):
        space.run("--period", period, "--only", "contagion,ranking")
    draw = random.Random(seed)
    for event in draw.sample(every := events(space, draw), len(every)):
        with pytest.MonkeyPatch.context() as patch:
            piecemeal(patch)
            event()
            republish(space.root)
        assert tables(space.root) == from_nothing(space)


def test_forms_read_period_by_period_give_the_same_results_and_findings(new_space):
    whole, large = filled(new_space()), filled(new_space())
    for space in (whole, large):
        space.file("slip.csv", f"period,bank,item,amount\n{LAST},CEIBO,sight_deposits,4\n")
    whole.run()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("tasks.inputs.indexes.SMALL", 0)
        patch.setattr("tasks.publish.doubts.SMALL", 0)
        patch.setattr("tasks.publish.doubts._MOST_ROWS", 6000)
        patch.setattr(refresh, "_MOST_ROWS", 6000)
        large.run()
    assert results(large) == results(whole)
    findings = "SELECT period, bank, message FROM findings ORDER BY ALL"
    assert large.rows(findings) == whole.rows(findings)
    assert any("sight_deposits" in finding["message"] for finding in large.rows(findings))


def test_one_more_month_derives_plans_and_publishes_that_month_alone(space, monkeypatch):
    for period in (FIRST, "2024-11"):
        space.file(f"{period}.csv", liquidity(period, A=150))
        space.run()
    touched = set()

    def watch(target, periods_in):
        module, _, name = target.rpartition(".")
        real = getattr(__import__(module, fromlist=[name]), name)
        monkeypatch.setattr(target, lambda *given: touched.update(periods_in(*given)) or real(*given))

    watch("tasks.inputs.refresh._tables", lambda *given: (("derived", period) for period in given[-1]))
    watch("tasks.stress.jobs._select", lambda _, period, *__: [("planned", period)])
    watch("warehouse.publish._lots", lambda periods, _: (("published", period) for period in periods))
    space.file("new.csv", liquidity(LAST, A=200))
    space.run()
    assert touched == {("derived", LAST), ("planned", LAST), ("published", LAST)}
    assert [ratios(space, period) for period in (FIRST, LAST)] == [{"A": 1.5}, {"A": 2}]


@pytest.mark.parametrize("keeps_its_time", [False, True])
def test_marts_that_someone_has_changed_or_damaged_are_built_anew(space, keeps_its_time):
    space.file("may.csv", liquidity("2024-05", A=150))
    space.run("--only", "lcr")
    before = space.marts.stat()
    space.marts.chmod(0o600)
    if keeps_its_time:
        space.marts.write_bytes(bytes(before.st_size))
        os.utime(space.marts, ns=(before.st_atime_ns, before.st_mtime_ns))
    else:
        with duckdb.connect(str(space.marts)) as marts:
            marts.execute("UPDATE lcr SET lcr = 9")
    republish(space.root)
    assert ratios(space) == {"A": 1.5}


def test_the_marts_do_not_swell_with_restatements(space):
    sizes = []
    for amount in range(100, 110):
        rows = [f"2024-05,A,{account},{amount + account / 7}" for account in range(100_000, 130_000)]
        space.file("may.csv", "\n".join(["period,bank,account,amount", *rows, ""]))
        if not sizes:
            space.run("--only", "lcr")
        republish(space.root)
        sizes.append(space.marts.stat().st_size)
    from_nothing(space)
    assert max(sizes) < 2 * (space.root.with_name("copy") / "marts.duckdb").stat().st_size


def test_a_release_makes_stale_only_the_models_that_it_changes(space, monkeypatch):
    space.file("may.csv", liquidity("2024-05", A=150))
    space.run("--only", "lcr,nsfr")
    for module in ("aguante", "schemas.settings.history", "tasks.publish.marts"):
        monkeypatch.setattr(f"{module}.__version__", "99.0")
    monkeypatch.setattr("tasks.inputs.in_force.edition", lambda: "another")
    assert "Stale" not in space.command("status").out
    monkeypatch.setitem(vars(BY_NAME["nsfr"]), "version", "99.0")
    assert "Stale: 2024-05 (nsfr)" in space.command("status").out
