"""The model that docs/adding-a-model.md builds, added to a copy of the source as that page says."""

import re
import shutil
import sys
from pathlib import Path

import pytest

from tests.flows.test_process import process

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "adding-a-model.md").read_text(encoding="utf-8")


def extended(folder):
    """Returns the files that were edited. In an edit, the lines with a plus follow the one without."""
    for package in ("aguante", "schemas", "warehouse", "tasks", "flows"):
        shutil.copytree(ROOT / package, folder / package)
    edited = set()
    for name, kind, text in re.findall(
        r"^`(\S+)`[^\n]*:\n\n```(\w+)\n(.*?)```", PAGE, re.DOTALL | re.MULTILINE
    ):
        path = folder / name
        if kind == "diff":
            edited.add(name)
            source = path.read_text(encoding="utf-8")
            for anchor, added in re.findall(r"^ (.*\n)((?:\+.*\n)+)", text, re.MULTILINE):
                assert source.count(anchor) == 1, (name, anchor)
                source = source.replace(anchor, anchor + re.sub(r"(?m)^\+", "", added))
            text = source
        else:
            assert not path.exists()
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, encoding="utf-8")
    return edited


def test_a_model_with_a_setting_a_signal_and_a_chart_edits_five_files_at_most(space, tmp_path):
    assert len(extended(tmp_path / "source")) <= 5
    items = {"THIN": 4, "STOUT": 12}
    rows = [
        f"2024-05,{bank},equity,{equity}\n2024-05,{bank},total_assets,100\n" for bank, equity in items.items()
    ]
    space.file("balance.csv", "period,bank,item,amount\n2024-05,BARE,total_assets,1\n" + "".join(rows))
    space.settings('language = "es"')
    space.run()

    def aguante(*arguments):
        command = [sys.executable, "-c", "from flows.cli import main; main()", *arguments, "-w", space.root]
        outcome = process(command, tmp_path, PYTHONPATH=str(tmp_path / "source"))
        assert outcome.returncode == 0, outcome.stderr
        return outcome.stdout

    aguante("report")  # from marts that were published before the model existed
    assert "THIN: leverage" in aguante("run")
    assert space.pairs("SELECT entity, leverage FROM leverage") == pytest.approx(
        {"THIN": 2 / 98, "STOUT": 10 / 98, "system": 6 / 98}
    )
    page = (space.root / "reports" / "2024-05-es.html").read_text(encoding="utf-8")
    for words in (
        'id="chart-leverage"',
        "Un banco tiene un apalancamiento menor",
        "Falta: patrimonio.",
        "write_down = 0,02",
    ):
        assert words in page
