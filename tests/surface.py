"""Every public name, as JSON. After a release: python -m tests.surface > tests/public_surface.json"""

import importlib
import inspect
import json
import re
import tomllib
import typing
from pathlib import Path

import typer
import yaml
from prefect import Flow
from pydantic import BaseModel

from flows.cli import app
from schemas.forms import BALANCE_ITEMS, FORMS, SERIES_ROLES
from schemas.marts.records import RECORDS, Differences, form_mart
from schemas.names import plain
from schemas.settings.base import flattened
from schemas.settings.packs import Pack, jurisdictions
from schemas.settings.sections import Settings
from schemas.tables import table_of
from tasks.models.catalogue import MODELS, result_tables
from warehouse.workspace import Workspace

ROOT = Path(__file__).parents[1]


def _text(name):
    return (ROOT / name).read_text(encoding="utf-8")


def commands():
    group = typer.main.get_command(app)
    for name, command in {"aguante": group, **group.commands}.items():
        yield name
        for parameter in command.params:
            is_option = parameter.param_type_name == "option"
            for spelling in parameter.opts if is_option else [parameter.metavar]:
                yield f"{name} {spelling}"


def models():
    return [model.name for model in MODELS]


def forms():
    for name, form in FORMS.items():
        yield from (f"{name}.{column}" for column in form.table.column_names)
    yield from (f"item {item}" for item in BALANCE_ITEMS)
    yield from (f"series {role}" for role in SERIES_ROLES)
    yield from (f"line {line}" for line in Pack("basel").settings["liquidity"]["lines"])


def words():
    for key, others in flattened(tomllib.loads(_text("schemas/vocabulary.toml"))).items():
        yield from (f"{key} {spelt}" for word in others for spelt in (word, plain(word)))


def settings(kind=Settings, path=()):
    if inspect.isclass(kind) and issubclass(kind, BaseModel):
        for name, field in kind.model_fields.items():
            yield ".".join([*path, name])
            yield from settings(field.annotation, (*path, name))
    for inner in typing.get_args(kind):
        yield from settings(inner, (*path, "*") if typing.get_origin(kind) is dict else path)


def marts():
    for table in (*result_tables(), *map(table_of, (*RECORDS, Differences)), *map(form_mart, FORMS.values())):
        yield from (f"{table.name}.{column.name} {column.sql_type}" for column in table.columns)


def workspace():
    root = Workspace(Path())
    report = root.report_file("YYYY-MM", "LANG")
    return map(str, [root.settings_file, root.inbox, root.warehouse_file, root.marts_file, report])


def _parameters(name, function):
    yield name
    for position, parameter in enumerate(inspect.signature(function).parameters):
        yield f"{name}({position}: {parameter})"


def python():
    yield from (
        f"aguante.{name}"
        for name in dir(importlib.import_module("aguante"))
        if name in ("__version__", "open")
    )
    for package in ("ranking", "solvency", "projection", "liquidity", "market", "macro", "fund"):
        module = importlib.import_module(f"aguante.{package}")
        for name in module.__all__:
            dotted = f"{module.__name__}.{name}"
            yield from (
                _parameters(dotted, getattr(module, name)) if callable(getattr(module, name)) else [dotted]
            )


def prefect():
    for name in ("monthly", "backfill", "what_if", "scheduled"):
        found = vars(importlib.import_module(f"flows.{name}")).values()
        yield from (f"flow {flow.name}" for flow in found if isinstance(flow, Flow))
    for deployment in yaml.safe_load(_text("deployments/prefect.yaml"))["deployments"]:
        module, _, name = deployment["entrypoint"].rpartition(".")
        yield f"deployment {deployment['name']} in the pool {deployment['work_pool']['name']}"
        yield from _parameters(deployment["entrypoint"], getattr(importlib.import_module(module), name).fn)


def installation():
    project = tomllib.loads(_text("pyproject.toml"))["project"]
    yield from (f"script {name} = {entry}" for name, entry in project["scripts"].items())
    yield from (f"extra {name}" for name in project["optional-dependencies"])
    yield from (f"make {name}" for name in re.findall(r"^(\w+):", _text("Makefile"), re.MULTILINE))


if __name__ == "__main__":
    kinds = (commands, models, forms, words, settings, jurisdictions, marts, workspace, python, prefect)
    surface = {kind.__name__: sorted(set(kind())) for kind in (*kinds, installation)}
    print(json.dumps(surface, indent=0, ensure_ascii=False))
