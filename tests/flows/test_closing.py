"""Closed periods, and the record of revisions."""

import getpass

import pytest

from tasks.models.catalogue import MODELS
from tests.flows.systems import liquidity, ratios, results

pytestmark = pytest.mark.usefixtures("no_charts")


def upgrade(monkeypatch):
    """To a release that changes every model."""
    monkeypatch.setattr("tasks.store.results.__version__", "99.0")
    monkeypatch.setattr("tasks.stress.watchlist.VERSION", "99.0")
    for model in MODELS:
        monkeypatch.setitem(vars(model), "version", "99.0")


def test_a_closed_period_changes_for_nothing_until_it_is_reopened(space, monkeypatch):
    space.file("may.csv", liquidity("2024-05", A=150))
    space.run()
    assert space.command("close", "2024-05").status == 0
    assert (space.root / "reports" / "2024-05-en.html").exists()
    assert space.row("SELECT status, closed FROM periods") == {"status": "closed", "closed": True}
    before = results(space), {path: path.read_bytes() for path in (space.root / "reports").iterdir()}

    space.file("again.csv", liquidity("2024-05", A=50))
    space.settings("watchlist.lcr = 5.0")
    upgrade(monkeypatch)
    assert "2024-05 is closed" in space.run("--force", report=True).err
    assert "stands as it was written" in space.command("report").err
    assert "1 closed" in space.backfill("2024-05", "2024-05", "--force").out
    assert (
        results(space),
        {path: path.read_bytes() for path in (space.root / "reports").iterdir()},
    ) == before
    assert space.pairs("SELECT line, amount FROM form_liquidity")["cash"] == 150
    assert "would change if reopened: 2024-05" in space.command("status").out

    assert space.command("reopen", "2024-05", "--reason", " ").status == 2
    assert space.command("reopen", "2024-05", "--reason", "A's restatement").status == 0
    record = space.rows("SELECT action, made_by, reason FROM closures WHERE made_at IS NOT NULL")
    assert [tuple(row.values()) for row in record] == [
        ("closed", getpass.getuser(), None),
        ("reopened", getpass.getuser(), "A's restatement"),
    ]
    space.run()
    assert ratios(space) == {"A": 0.5}
    assert space.pairs("SELECT line, amount FROM form_liquidity")["cash"] == 50
    cause = space.row("FROM revisions WHERE entity = 'A' AND measure = 'lcr'")["cause"]
    assert cause.startswith("file again.csv; product version from")
    assert cause.endswith("to 99.0")


def test_only_a_published_period_that_is_up_to_date_closes(space):
    space.file("may.csv", liquidity("2024-05", A=150))
    refused = space.command("close", "2024-05")
    assert (
        refused.status,
        "not published" in refused.err,
        "aguante run --period 2024-05" in refused.err,
    ) == (1, True, True)
    space.run()
    space.settings("liquidity.lines.financial.lcr = 0.5")
    refused = space.command("close", "2024-05")
    assert (
        refused.status,
        "is stale (ranking, lcr" in refused.err,
        "aguante run --period 2024-05" in refused.err,
    ) == (1, True, True)
    assert "is not closed" in space.command("reopen", "2024-05", "--reason", "why not").err


def test_each_revision_has_its_figures_and_its_own_cause(space):
    def revisions():
        sql = "SELECT entity, old_value, new_value, cause FROM revisions WHERE measure = 'lcr'"
        return [tuple(row.values()) for row in space.rows(sql)]

    space.file("may.csv", liquidity("2024-05", A=150, B=50, C=100))
    space.run()
    space.run("--force")
    assert space.rows("FROM revisions") == []

    space.file("a.csv", liquidity("2024-05", A=120))
    space.file("b.csv", liquidity("2024-05", B=20))
    space.file("june.csv", liquidity("2024-06", A=10))
    space.run("--period", "2024-05")
    assert revisions() == [
        ("A", 1.5, 1.2, "file a.csv"),
        ("B", 0.5, 0.2, "file b.csv"),
        ("system", 1.0, 0.8, "file a.csv, b.csv"),
    ]
    space.command("retract", "may.csv")
    space.run("--period", "2024-05")
    assert revisions()[3] == ("C", 1.0, None, "file may.csv (retracted)")
    space.settings("liquidity.lines.financial.lcr = 0.5\nsolvency.lgd = 0.5")
    space.run("--period", "2024-05")
    assert revisions()[5] == ("A", 1.2, 2.4, "setting liquidity.lines.financial.lcr from 1.0 to 0.5")


def test_a_closed_periods_other_report_tells_of_no_later_filing(space):
    space.file("may.csv", liquidity("2024-05", A=150))
    space.run("--only", "lcr")
    space.command("close", "2024-05")
    space.file("again.csv", liquidity("2024-05", A=50) + "2024-05,A,nothing_known,1\n")
    space.file("more.csv", liquidity("2024-05", B=50))
    space.run("--only", "lcr", status=3)
    assert space.command("report", "--lang", "es").status == 0
    assert "nothing_known" not in (space.root / "reports" / "2024-05-es.html").read_text(encoding="utf-8")


def test_a_closed_periods_results_join_to_its_forms_after_a_rename(space):
    space.file("may.csv", liquidity("2024-05", A=150))
    space.run("--only", "lcr")
    space.command("close", "2024-05")
    space.file("june.csv", liquidity("2024-06", A=90))
    space.file("banks.csv", "bank,aliases\nOMEGA,A\n")
    space.run("--only", "lcr")
    joined = """
        SELECT entity, amount FROM lcr JOIN banks ON bank = entity JOIN form_liquidity USING (period, bank)
        WHERE line = 'cash'
    """
    assert space.pairs(joined) == {"A": 150, "OMEGA": 90}


def test_a_period_whose_files_are_all_retracted_is_not_published(space):
    space.file("may.csv", liquidity("2024-05", A=150))
    space.run("--only", "lcr", report=True)
    space.command("retract", "may.csv")
    assert "Published" not in space.command("status").out
    space.run("--only", "lcr", report=True)
    assert (
        space.rows("FROM periods") == space.rows("FROM lcr") == list((space.root / "reports").iterdir()) == []
    )
    assert "Published" not in space.command("status").out


def test_the_stamp_follows_the_period_and_every_signed_report_is_kept(space):
    report = space.root / "reports" / "2024-05-en.html"
    signed = []
    for cash in (150, 50):
        space.file(f"{cash}.csv", liquidity("2024-05", A=cash))
        space.run(report=True)
        assert (">DRAFT<" in report.read_text("utf-8"), "CLOSED" in report.read_text("utf-8")) == (
            True,
            False,
        )
        (space.root / "notes").mkdir(exist_ok=True)
        (space.root / "notes" / "2024-05.md").write_bytes(f"Señal <b>{cash}</b> {{{{ 1 }}}}".encode("cp1252"))
        assert space.command("close", "2024-05").status == 0
        signed.append(report.read_text("utf-8"))
        assert (">CLOSED<" in signed[-1], "DRAFT" in signed[-1]) == (True, False)
        assert f"Señal &lt;b&gt;{cash}&lt;/b&gt; {{{{ 1 }}}}" in signed[-1]
        assert "The signed report is kept" in space.command("reopen", "2024-05", "--reason", "restated").out
        assert ">DRAFT<" in report.read_text("utf-8")
    assert [path.read_text("utf-8") for path in sorted(report.parent.glob("*signed*"))] == signed


def test_a_closing_that_could_not_stamp_its_report_is_finished_by_the_next(space, monkeypatch):
    space.file("may.csv", liquidity("2024-05", A=150))
    space.run(report=True)
    with monkeypatch.context() as patch:
        patch.setattr("tasks.report.page.rendered", lambda *_: 1 / 0)
        assert space.command("close", "2024-05").status == 3
    assert space.command("close", "2024-05").status == 0
    assert ">CLOSED<" in (space.root / "reports" / "2024-05-en.html").read_text("utf-8")
