"""Every command and example of the manual, run as its page says. Settings and forms are in test_docs.py."""

import shlex
import shutil
from pathlib import Path

import pandas as pd
import pytest

from tasks.setup.scaffold import create_workspace
from tests.flows.systems import liquidity
from tests.manual import PAGES, blocks_of, follow, text_of
from tests.spaces import run_command

IN_THE_DEMO = [
    "trust",
    "unattended",
    "queries",
    "python",
    "reference/ranking",
    "reference/doubts",
    "reference/backtest",
]
# What a reader has downloaded, from the real data: by page, each file's place and where it comes from.
ECUADOR = "ecuador/bulletins/2026-05-bancos-privados.xlsx"
DOWNLOADS = {
    "quick-start": {"bulletins/may.xlsx": ECUADOR},
    "inicio-rapido": {"boletines/mayo.xlsx": ECUADOR},
    "packs/argentina": {
        "balhist.txt": "argentina/bcra/balhist-00007-202201.txt",
        "nomina.txt": "argentina/bcra/nomina.txt",
    },
    "packs/chile": {"Downloads/articles-1.zip": "chile/articles-103964_recurso_1.zip"},
    "packs/mexico": {"BE_BM_202005.xlsx": "mexico/BE_BM_202005.xlsx"},
    "packs/nicaragua": {
        "EstadoSituacionFinanciera_105.xls": "nicaragua/conami/EstadoSituacionFinanciera_105.xls"
    },
    "packs/peru": {"B-2201-di2025.XLS": "peru/banks/B-2201-di2025.XLS"},
}
ON_THEIR_OWN = ["monthly-run", "scenarios", "your-own-country", "packs/us"]
IN_A_SMALL_WORKSPACE = {
    "reference/currencies": {},
    "reference/corrections": {
        "a.csv": "period,bank,account,amount\n2024-05,CEIBO,1101,400\n2024-05,CEIBO,14,9\n"
    },
    "reference/calendars": {
        "march.csv": liquidity("2024-03", ANDINO=1, COSTA=1, SIERRA=1),
        "may.csv": liquidity("2024-05", ANDINO=1, COSTA=1),
    },
}
ELSEWHERE = {
    "README.md": "test_the_readmes_commands, and CI itself",
    "docs/adding-a-model.md": "test_adding_a_model.py",
    "docs/developing.md": "test_docs.py",
    # But for the lines that install systemd's units, which need root.
    "deployments/README.md": "test_scheduled.py; and test_backfill.py, for Dask",
}


@pytest.fixture
def home(tmp_path, monkeypatch, start_prefect, no_charts):
    start_prefect()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    return tmp_path


@pytest.fixture
def practice(home, demo):
    """A copy of the demo, as `aguante demo practice` leaves it."""
    return shutil.copytree(demo[0] / "d", home / "practice")


def test_no_page_has_an_example_that_nothing_runs():
    followed = [*IN_THE_DEMO, *DOWNLOADS, *ON_THEIR_OWN, *IN_A_SMALL_WORKSPACE]
    passive = ("toml", "csv", "mermaid", "")  # the last are formulas
    with_examples = {page for page in PAGES for block in blocks_of(page) if block.language not in passive}
    assert with_examples == {*(f"docs/{name}.md" for name in followed), *ELSEWHERE}


def test_the_readmes_commands(demo):
    [commands] = (block.text for block in blocks_of("README.md") if block.language == "sh")
    assert [shlex.split(line, comments=True) for line in commands.splitlines()] == [
        ["make", "demo"],
        ["make", "test"],
    ]
    assert "demo: $(VENV)/.product\n\t$(BIN)/aguante demo\n" in text_of("Makefile")
    assert (demo[0] / "d" / "reports" / "2024-12-en.html").is_file()


def test_the_monthly_run(practice):
    follow("docs/monthly-run.md", {"aguante demo practice": lambda _: None})
    assert "asked for a plan" in Path("reports/2024-12-en-signed-1.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", IN_THE_DEMO)
def test_a_page_that_uses_the_demo(name, home, practice, monkeypatch):
    monkeypatch.chdir(practice)
    # `serve` never ends; test_scheduled.py runs it. Here it stands for the run that it would start.
    follow(f"docs/{name}.md", {"aguante serve": lambda _: run_command("run", "--no-report").out})
    assert (home / "analysts" / "marts.duckdb").exists() == (name == "unattended")


@pytest.mark.parametrize("name", DOWNLOADS)
def test_a_page_that_starts_from_a_regulators_files(name, home, real_data):
    for place, source in DOWNLOADS[name].items():
        (home / place).parent.mkdir(exist_ok=True)
        shutil.copy(real_data / source, home / place)
    follow(f"docs/{name}.md", {})
    assert list(home.rglob("reports/*.html"))


@pytest.mark.parametrize("name", IN_A_SMALL_WORKSPACE)
def test_a_page_of_reference(name, home, monkeypatch):
    workspace = create_workspace(home / "w", "basel")
    monkeypatch.chdir(workspace.root)
    for file, text in IN_A_SMALL_WORKSPACE[name].items():
        (workspace.inbox / file).write_text(text, encoding="utf-8")
    assert run_command("ingest").status == 0
    follow(f"docs/{name}.md", {})


def test_a_boards_scenario(home, real_data, monkeypatch):
    workspace = create_workspace(home / "w", "ecuador")
    shutil.copy(real_data / ECUADOR, workspace.inbox)
    monkeypatch.chdir(workspace.root)
    follow("docs/scenarios.md", {})
    sql = "SELECT failures FROM projection_ladder WHERE scenario = 'board' AND multiple = 1.25"
    assert run_command("query", sql, "--workspace", "board").out.split()[-1] == "15"


def test_your_own_country(home):
    def with_a_wrong_header(command):
        layout = Path("pack/layouts/balances.toml")
        layout.write_text(
            layout.read_text("utf-8").replace('["Concepto"]', '["Concepto", "Código"]'), "utf-8"
        )
        return run_command(*command.split()[1:]).err

    follow("docs/your-own-country.md", {"aguante check inbox/may.csv\n": with_a_wrong_header})
    assert Path("their-study/pack/banks.toml").is_file()


def test_the_united_states_on_a_sample_of_its_banks(home, real_data):
    folder = real_data / "us-banks"
    banks = pd.read_parquet(folder / "fdic" / "2021q1-2022q4.parquet")
    banks[banks["CERT"].astype(int) < 400].to_csv("financials-2021.csv", index=False)

    def with_the_history(command):
        for name in ("forms/series.csv", "fed/2022-table_1a_historic_domestic.csv"):
            shutil.copy(folder / name, "us/inbox")
        arguments = command.split()[1:]
        shutil.copy(folder / "fed" / arguments[1], home)
        assert run_command(*arguments).status == 0

    follow("docs/packs/us.md", {"aguante project": with_the_history})
    assert Path("fed/reports/2021-12-en.html").is_file()
