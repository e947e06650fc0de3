"""The manual's pages, and following one as a reader would."""

import contextlib
import io
import os
import re
import shlex
import subprocess
from dataclasses import dataclass
from pathlib import Path

import duckdb

from tests.spaces import run_command

ROOT = Path(__file__).parents[1]
PAGES = sorted(
    str(path.relative_to(ROOT))
    for path in (ROOT / "README.md", *ROOT.glob("docs/**/*.md"), *ROOT.glob("deployments/*.md"))
)
_SAVED_AS = re.compile(r"(?:[Ss]ave\s+this\s+as|Guarde\s+esto\s+como)\s+`([^`]+)`[^`]*$")
_ADDED_TO = re.compile(r"add this to `(aguante.toml)`")
_PACK_FILE = re.compile(r"# (pack/[\w/.]+toml)(, continued)?\n")


@dataclass(frozen=True)
class Block:
    """`before` is the paragraph that leads to it."""

    language: str
    text: str
    before: str


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


def blocks_of(page):
    parts = re.split(r"^```", text_of(page), flags=re.MULTILINE)
    return [
        Block(*fenced.split("\n", 1), before.strip().split("\n\n")[-1])
        for before, fenced in zip(parts[::2], parts[1::2], strict=False)
    ]


def commands_of(block):
    """Each with the output that is shown."""
    if block.language == "sh":
        return [(line, "") for line in block.text.splitlines() if line]
    parts = re.split(r"^\$ ", block.text, flags=re.MULTILINE)[1:] if block.language == "console" else []
    return [part.partition("\n")[::2] for part in parts]


def assert_shows(printed, shown):
    """Three dots stand for anything."""
    printed = " ".join(printed.split())
    for part in " ".join(shown.split()).split("..."):
        assert part.strip() in printed, f"{part}\nis not in\n{printed}"


def follow(page, instead):
    """From the current folder. `instead` has what to call in place of some commands, by how they begin."""
    names, printed = {}, ""
    for block in blocks_of(page):
        _save(block)
        for command, shown in commands_of(block):
            stand_in = next(
                (call for start, call in instead.items() if f"{command}\n".startswith(start)), _run
            )
            assert_shows(stand_in(command) or "", shown)
        if block.language == "sql":
            with duckdb.connect("marts.duckdb", read_only=True) as marts:
                assert marts.sql(block.text).fetchall(), block.text
        elif block.language == "python":
            with contextlib.redirect_stdout(io.StringIO()) as output:
                exec(block.text, names)
            printed = output.getvalue()
        elif block.language == "text":
            assert printed == block.text


def _save(block):
    if named := _SAVED_AS.search(block.before) or _PACK_FILE.match(block.text):
        path = Path(named[1])
        path.parent.mkdir(parents=True, exist_ok=True)
        earlier = path.read_text("utf-8") if "continued" in named[0] else ""
        path.write_text(earlier + block.text, encoding="utf-8")
    elif named := _ADDED_TO.search(block.before):
        Path(named[1]).write_text(block.text + Path(named[1]).read_text("utf-8"), encoding="utf-8")


def _run(command):
    name, *arguments = shlex.split(command, comments=True)
    if name == "aguante":
        outcome = run_command(*arguments)
        assert outcome.status == 0, (command, outcome.err)
        return outcome.err + outcome.out
    if name == "cd":
        return os.chdir(*arguments)
    assert name == "cp", f"{command}: say what stands for it"
    return subprocess.check_output(command, shell=True, text=True)
