"""`aguante layout`, on invented files in the shapes that regulators use. Each draft is tried as it stands."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from flows.commands.layout import layout
from schemas.errors import AguanteError, UsageError
from tasks.read.sheet import Options
from tests.tasks.read.samples import as_csv
from tests.tasks.setup.shapes import (
    BANKS,
    LONG,
    MONTHS,
    SHAPES,
    SIZES,
    SPANISH,
    TITLE,
    book,
    down,
    semicolons,
    taken_by_draft,
)
from warehouse.workspace import Workspace


@pytest.mark.parametrize("shape", SHAPES)
def test_a_draft_reads_its_file_as_it_stands(shape):
    taken, text = taken_by_draft(SHAPES[shape]())
    assert [finding.located for finding in taken.outcome.findings if finding.severity != "info"] == [], text
    assert taken.period == "2024-05"
    items = taken.items.sort_values("total_assets")[
        ["total_assets", "total_liabilities", "equity", "deposits"]
    ]
    assert items.to_numpy().tolist() == [[1000 * by, 880 * by, 120 * by, 810 * by] for by in SIZES], text
    assert taken.derived.forms["loans"]["gross"].sum() == 7700


def test_a_table_with_no_header_is_stored_by_its_codes():
    rows = [[f"{BANKS[bank]:05}", 202405, code.ljust(6, "0"), amount] for bank, code, _, amount in LONG]
    taken, _ = taken_by_draft(semicolons(rows))
    assets = taken.rows("accounts").query("account == '100000'")
    assert dict(assets[["bank", "amount"]].to_numpy()) == {"00001": 1000, "00003": 3000, "00007": 7000}


def test_currencies_are_kept_apart_in_the_unit_of_the_workspace():
    taken, _ = taken_by_draft(SHAPES["currencies under banks"](), unit="PYG millions")
    assets = taken.rows("accounts").query("account == '1'").groupby("currency")["amount"].sum()
    assert assets.to_dict() == pytest.approx({"home": 8.25, "foreign": 2.75})


def test_a_bank_is_not_a_total_for_its_name_alone():
    taken, _ = taken_by_draft(
        book(*TITLE, ["Cuenta", "Total Bank", "Banco Santander", "Gama"], *down(SPANISH, SIZES))
    )
    assert len(taken.items) == 3


def test_a_file_of_ratios_is_read_as_fractions():
    rows = [
        ["Entidad", "Fecha", "Índice de solvencia (%)"],
        *([bank, MONTHS[1], 12.5] for bank in [*BANKS, "Sistema"]),
    ]
    taken, _ = taken_by_draft(book(*rows))
    assert taken.rows("ratios")[["ratio", "value"]].to_numpy().tolist() == [["capital_ratio", 0.125]] * 3


ODD = st.text("ab \"'\\\n\t*|#{}>?-[]=\x1b\u202e＊ñ", max_size=12).map(lambda text: f"x{text}x")


@settings(max_examples=15, deadline=None, derandomize=True)
@given(corner=ODD, label=ODD, total=ODD, title=ODD)
def test_any_text_makes_a_valid_draft(corner, label, total, title):
    labels = [*SPANISH[:4], f"-{label}?", *SPANISH[5:]]
    rows = [[f"Title {title}"], *TITLE, [corner, *BANKS, f"Total {total}"], *down(labels, [*SIZES, 11])]
    taken, text = taken_by_draft(as_csv({"": rows}))
    assert taken.items["total_assets"].tolist() == [1000, 3000, 7000]
    assert all(line.isprintable() for line in text.split("\n"))


def test_the_command_writes_a_new_file_and_says_what_it_read(tmp_path, capsys):
    (file := tmp_path / "mayo.xlsx").write_bytes(SHAPES["banks across, with no corner"]())
    (tmp_path / "aguante.toml").touch()
    output = tmp_path / "pack" / "layouts" / "balance.toml"
    layout(file, None, None, Options(), None)
    printed = capsys.readouterr()
    assert "It reads 3 banks for 2024-05: Alfa, Beta, Gama.\nIt leaves out TOTAL SISTEMA." in printed.err

    layout(file, output, None, Options(), Workspace(tmp_path))
    assert output.read_text(encoding="utf-8") == printed.out
    with pytest.raises(UsageError, match="exists already"):
        layout(file, output, None, Options(), None)
    layout(file, None, None, Options(), Workspace(tmp_path))
    assert "the layout balance reads mayo.xlsx already" in capsys.readouterr().err


def test_the_command_says_where_the_draft_stopped(tmp_path, capsys):
    (file := tmp_path / "undated.xlsx").write_bytes(
        book(["Cuenta", *BANKS, "SBN"], *down(SPANISH, [*SIZES, 11]))
    )
    layout(file, None, None, Options(), None)
    printed = capsys.readouterr()
    assert "GUESS: no date was seen" in printed.out
    assert 'totals = ["SBN"]' in printed.out
    assert "has no date" in printed.err
    assert "does not read the file yet" in printed.err


def test_the_command_says_that_a_form_needs_no_layout(tmp_path, capsys):
    (file := tmp_path / "balance.csv").write_text("period,bank,item,amount\n2024-05,A,equity,10\n")
    layout(file, None, None, Options(), None)
    assert "is read already, as the form balance" in capsys.readouterr().err


@pytest.mark.parametrize(
    "content", [b"", b"Dear colleague,\nthe figures follow.\n", b"a,b\nc,d\n", b"PK\x03\x04.."]
)
def test_a_file_with_no_table_is_an_error(tmp_path, content):
    (file := tmp_path / "note.csv").write_bytes(content)
    with pytest.raises(AguanteError, match=r"note\.csv"):
        layout(file, tmp_path / "draft.toml", None, Options(), None)
    assert not (tmp_path / "draft.toml").exists()
