"""A workspace's own pack: its settings, its layouts, and reading a file again when they change."""

import pytest

from schemas.settings.history import read_settings
from tests.tasks.read.samples import as_xlsx
from tests.tasks.read.stored import in_force, sql

LAYOUT = """
[tables.balance]
header = ["Rubro"]
bank = "across"
period = "title"
account = "down"
scale = {scale}

[accounts.balance]
total_assets = ["Activo"]
"""


def bulletin(month="Mayo", bank="Alfa", title="Bancos"):
    return as_xlsx({"B": [[title], [f"{month} de 2024"], ["Rubro", bank], ["Activo", 100], ["Pasivo", 90]]})


def put(space, name, text):
    path = space.root / "pack" / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")


def balance(study):
    rows = study.in_force().indexes["balance"].plain_rows()
    return {(row.period, row.bank, row.item): row.amount for row in rows.itertuples()}


@pytest.fixture
def loaded(study):
    put(study, "layouts/own.toml", LAYOUT.format(scale=1))
    study.file("boletin", bulletin())
    assert balance(study) == {("2024-05", "Alfa", "total_assets"): 100}
    return study


def test_a_file_that_was_rejected_loads_once_it_has_a_layout(study):
    study.file("b.xlsx", bulletin())
    refused = study.command("ingest")
    assert (refused.status, "aguante layout FILE" in refused.err) == (1, True)
    put(study, "layouts/own.toml", LAYOUT.format(scale=1))
    assert study.command("ingest").status == 0
    assert balance(study) == {("2024-05", "Alfa", "total_assets"): 100}


def test_a_changed_layout_reads_its_files_again_and_deletes_nothing(loaded):
    put(loaded, "layouts/own.toml", LAYOUT.format(scale=1000) + 'total_liabilities = ["Pasivo"]')
    assert "1 filing loaded" in loaded.command("ingest").out
    assert balance(loaded) == {
        ("2024-05", "Alfa", "total_assets"): 1e5,
        ("2024-05", "Alfa", "total_liabilities"): 9e4,
    }
    assert sql(loaded, "SELECT amount FROM filed_accounts WHERE account = 'Activo'") == [(100,), (1e5,)]
    assert "changed nothing" in loaded.command("ingest").out


def test_a_file_read_again_keeps_its_place_behind_a_correction(loaded):
    loaded.file("corrected.xlsx", as_xlsx({"B": [["Mayo 2024"], ["Rubro", "Alfa"], ["Activo", 120]]}))
    assert loaded.command("ingest").status == 0
    put(loaded, "layouts/own.toml", LAYOUT.format(scale=2))
    assert balance(loaded) == {("2024-05", "Alfa", "total_assets"): 240}


def test_a_comment_or_another_layout_stores_nothing_again(loaded):
    put(loaded, "layouts/own.toml", "# Ours\n" + LAYOUT.format(scale=1))
    put(loaded, "layouts/other.toml", LAYOUT.format(scale=1).replace("Rubro", "Concepto"))
    assert "changed nothing" in loaded.command("ingest").out
    assert len(sql(loaded, "FROM filings")) == 1


def test_a_layout_that_no_longer_fits_leaves_the_filings_in_force(loaded):
    put(loaded, "layouts/own.toml", LAYOUT.format(scale=5).replace("Rubro", "Concepto"))
    outcome = loaded.command("ingest")
    assert (outcome.status, "none fits it now" in outcome.err) == (3, True)
    assert balance(loaded) == {("2024-05", "Alfa", "total_assets"): 100}
    put(loaded, "layouts/own.toml", LAYOUT.format(scale=1))
    assert loaded.command("ingest").status == 0
    assert sql(loaded, "SELECT unreadable FROM loads ORDER BY load_id") == [(False,), (True,), (False,)]


def test_a_name_stays_with_its_kind_from_month_to_month(study):
    put(study, "layouts/own.toml", 'groups.mutuals.when = "Mutuales"\n' + LAYOUT.format(scale=1))
    for month in ("Abril", "Mayo"):
        study.file(f"banks {month}.xlsx", bulletin(month))
        study.file(f"mutuals {month}.xlsx", bulletin(month, "ALFA*", "Mutuales"))
        study.command("ingest")
    assert [row[1] for row in in_force(study, "accounts")] == ["ALFA (mutuals)", "Alfa"] * 2


def test_a_plain_form_with_a_footnote_mark_is_the_same_bank(study):
    study.file("a.csv", "period,bank,item,amount\n2024-04,Alfa,equity,1\n2024-05,Alfa* 2/,equity,2\n")
    study.file("b.csv", "period,bank,item,amount\n2024-05,Caja (1),equity,3\n2024-05,Caja (2),equity,4\n")
    assert {bank for _, bank, _ in balance(study)} == {"Alfa", "Caja (1)", "Caja (2)"}


def test_a_layout_without_tables_is_laid_over_the_jurisdictions(new_space):
    space = new_space("ecuador")
    put(space, "layouts/bulletin.toml", "tolerance = 0.01")
    layout = read_settings(space.root / "aguante.toml").pack.layouts["bulletin"]
    assert (layout.tolerance, next(iter(layout.tables))) == (0.01, "balance_sheet")


def test_init_copies_a_pack_that_names_a_new_jurisdiction(aguante, tmp_path):
    (tmp_path / "mine" / "layouts").mkdir(parents=True)
    (tmp_path / "mine" / "layouts" / "own.toml").write_text(LAYOUT.format(scale=1))
    (tmp_path / "mine" / "settings.toml").write_text(
        'jurisdiction = "utopia"\nsolvency.minimum_ratio = 0.11\n'
        '[[from]]\nperiod = "2025-01"\nsolvency.minimum_ratio = 0.12'
    )
    assert aguante("init", tmp_path / "w", "--pack", tmp_path / "mine").status == 0
    history = read_settings(tmp_path / "w" / "aguante.toml")
    assert (history.base.jurisdiction, list(history.pack.layouts)) == ("utopia", ["own"])
    assert [history.at(period).settings.solvency.minimum_ratio for period in ("2024-12", "2025-01")] == [
        0.11,
        0.12,
    ]
    assert history.pack.source_of("solvency.minimum_ratio") == "pack/"
    assert history.pack.source_of("solvency.lgd").startswith("Superintendencia de Bancos del Ecuador")


@pytest.mark.parametrize(
    ("name", "text", "told"),
    [
        ("settings.toml", "solvency.minimum_ratio = 9", "pack: solvency.minimum_ratio = 9"),
        (
            "setings.toml",
            "",
            'pack/setings.toml is not one of a pack\'s files. Did you mean "settings.toml"?',
        ),
        ("banks.toml", "[banks.A]\nnombre = 1", "pack/banks.toml: banks.A.name is missing"),
        ("liquidity-lines.csv", "line,lcr\ncash,high", "pack/liquidity-lines.csv, row 2 cannot be read"),
        ("accounts.toml", "[accounts", "pack/accounts.toml is not valid TOML"),
    ],
)
def test_a_mistake_in_the_pack_is_told_under_its_name(space, name, text, told):
    put(space, name, text)
    outcome = space.command("ingest")
    assert (outcome.status, told in outcome.err) == (2, True), outcome.err


def test_accounts_whose_layout_is_gone_are_told(loaded):
    (loaded.root / "pack" / "layouts" / "own.toml").unlink()
    [finding] = loaded.in_force().findings
    assert "read by the layout own, whose mapping is no longer in the pack" in finding.message.text


def test_a_built_in_charts_zeros_do_not_cover_an_account_that_the_user_adds(new_study):
    study = new_study("ecuador")
    study.settings('accounts.balance.deposits = ["2101", "2190"]')
    study.file("a.csv", "period,bank,account,amount\n2024-05,A,2101,5\n2024-05,A,2103,7\n")
    in_force = study.in_force()
    rows = in_force.indexes["balance"].plain_rows().set_index("item")
    assert rows.loc[["deposits", "sight_deposits"], "basis"].tolist() == ["estimated", "filed"]
    assert any('"2190"' in finding.message.text for finding in in_force.findings)


@pytest.mark.parametrize("order", [(0, 1, 2), (2, 1, 0)])
def test_a_renaming_that_the_bulletin_states_keeps_the_bank(study, order):
    layout = LAYOUT.format(scale=1).replace('"across"', '{ row = 0, like = "{*}(antes *)|*" }')
    put(study, "layouts/own.toml", 'formerly = "*(antes {*})"' + layout)
    files = [("Marzo", "Alfa"), ("Abril", "Nuevo (Antes Alfa)"), ("Mayo", "Nuevo")]
    for at in order:
        study.file(f"{at}.xlsx", bulletin(*files[at]))
        assert study.command("ingest").status == 0
    assert len(balance(study)) == 3
    assert len({bank for _, bank, _ in balance(study)}) == 1


def test_a_form_that_names_two_kinds_of_institution_is_told(study):
    put(study, "layouts/own.toml", 'groups.cooperatives.when = "Cooperativas"' + LAYOUT.format(scale=1))
    study.file("1.xlsx", bulletin(title="Cooperativas"))
    study.command("ingest")
    study.file("2.xlsx", bulletin())
    assert study.command("ingest").err.count("warning") == 1
    study.file("3.csv", "period,bank,item,amount\n2024-05,Alfa,equity,10\n")
    assert "For the bank, write Alfa (bank)" in study.command("ingest").err


@pytest.mark.parametrize(("cell", "is_told"), [("13,96%", True), (13.96, False), (1396, True)])
def test_a_capital_ratio_out_of_scale_is_told(study, cell, is_told):
    ratio = '[accounts.ratios]\ncapital_ratio = { sum = ["Solvencia"], times = 0.01 }'
    put(study, "layouts/own.toml", LAYOUT.format(scale=1) + ratio)
    rows = [["Mayo de 2024"], ["Rubro", "Alfa"], ["Activo", 100], ["Solvencia", cell]]
    study.file("b.xlsx", as_xlsx({"B": rows}))
    assert ("Check its times" in study.run("indicators")) == is_told


def test_a_line_that_only_one_variants_banks_lack_names_them(study):
    variant = '[accounts.variants.new]\nlists = ["Capital"]\nchanges.balance.equity.sum = ["Capital"]'
    put(study, "layouts/own.toml", LAYOUT.format(scale=1) + 'equity = ["Patrimonio"]\n' + variant)
    rows = [["Mayo de 2024"], ["Rubro", "Alfa", "Beta"], ["Activo", 100, 50], ["Capital", 10, None]]
    study.file("b.xlsx", as_xlsx({"B": rows}))
    assert '"Patrimonio", missing for Beta in 2024-05' in study.run("indicators")
