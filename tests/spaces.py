"""Using the product as a person does: files in an inbox, commands, and queries of the marts."""

import contextlib
import io
import itertools
import os
import sys
import textwrap
from dataclasses import dataclass

import duckdb
import pytest

from flows.cli import main
from tasks.setup.scaffold import create_workspace


@dataclass(frozen=True)
class Outcome:
    status: int
    out: str
    err: str


def run_command(*arguments):
    """Runs a command in this process."""
    out, err = (io.TextIOWrapper(io.BytesIO(), encoding="utf-8", write_through=True) for _ in range(2))
    with (
        pytest.MonkeyPatch.context() as patch,
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
    ):
        patch.setattr(sys, "argv", ["aguante", *map(str, arguments)])
        with pytest.raises(SystemExit) as ending:
            main()
    return Outcome(ending.value.code or 0, out.buffer.getvalue().decode(), err.buffer.getvalue().decode())


def whole(in_force):
    """With every form read, so that it outlasts the warehouse's connection."""
    dict(in_force.indexes)
    return in_force


class Space:
    """A workspace. Each file written is a second newer than the one before."""

    def __init__(self, root, jurisdiction):
        self.root = root
        self.jurisdiction = jurisdiction
        self.inbox = create_workspace(root, jurisdiction).inbox
        self.marts = root / "marts.duckdb"
        self._clock = itertools.count(1_700_000_000)

    def file(self, name, content):
        path = self.inbox / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if hasattr(content, "to_csv"):
            content = content.to_csv(index=False)
        path.write_bytes(
            content if isinstance(content, bytes) else textwrap.dedent(content).lstrip().encode()
        )
        os.utime(path, (next(self._clock),) * 2)
        return path

    def settings(self, text):
        toml = f'jurisdiction = "{self.jurisdiction}"\n{textwrap.dedent(text)}'
        (self.root / "aguante.toml").write_text(toml, encoding="utf-8")

    def command(self, name, *arguments):
        return run_command(name, "--workspace", self.root, *arguments)

    def analyst(self):
        return duckdb.connect(str(self.marts), read_only=True)

    def rows(self, sql, *parameters):
        """From the marts, as dictionaries."""
        with self.analyst() as marts:
            result = marts.execute(sql, parameters)
            names = [column[0] for column in result.description]
            return [dict(zip(names, row, strict=True)) for row in result.fetchall()]

    def row(self, sql, *parameters):
        [row] = self.rows(sql, *parameters)
        return row

    def pairs(self, sql, *parameters):
        """A query of two columns, as a dictionary."""
        return dict(tuple(row.values()) for row in self.rows(sql, *parameters))
