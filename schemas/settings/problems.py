"""What pydantic finds wrong in a TOML file, in words that name the key and the cure."""

import tomllib
import types
import typing
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from schemas.errors import UsageError
from schemas.names import suggestion

Model = TypeVar("Model", bound=BaseModel)


def validated(model: type[Model], document: dict[str, Any], file: str) -> Model:
    try:
        return model.model_validate(document)
    except ValidationError as error:
        raise UsageError(
            "\n".join(f"{file}: {explained(problem, model)}" for problem in error.errors())
        ) from None


def not_toml(file: object, error: tomllib.TOMLDecodeError) -> UsageError:
    if str(error).startswith("Cannot"):  # declare, overwrite or redefine
        cure = "Write each [table] and each key once: join the two."
    else:
        cure = "Put text in quotes, and write decimals with a point."
    return UsageError(f"{file} is not valid TOML: {error}. {cure}")


def explained(problem: Any, model: type[BaseModel]) -> str:
    path = [str(part) for part in problem["loc"] if part != "[key]"]
    is_lone = path[:1] == ["tables"]  # there a lone value is read as a list of one
    key = ".".join(part for part in path if not (is_lone and part == "0"))
    if problem["type"] == "extra_forbidden":
        return f"{key} is not a setting. {suggestion(path[-1], _keys_under(model, path[:-1]))}"
    if problem["type"] == "missing":
        return f"{key} is missing. Add it."
    if problem["type"] == "value_error":
        reason = str(problem["ctx"]["error"])
        return f"{key}: {reason}" if key else reason
    is_table = problem["type"] in ("model_type", "dict_type")
    wanted = "should be a table" if is_table else problem["msg"].removeprefix("Input ")
    limit = problem.get("ctx", {})
    is_percent = 1 in (limit.get("lt"), limit.get("le")) or limit.get("ge") == -1 or limit.get("gt") == -0.5
    hint = " Rates are fractions: 0.09 for 9%." if is_percent else ""
    if problem["type"] == "string_type" and isinstance(problem["input"], int | float):
        hint = " Put it in quotes."
    return f"{key} = {problem['input']!r}: {wanted}.{hint}"


def _keys_under(section: Any, path: list[str]) -> list[str]:
    """The keys that may stand in the table at `path`."""
    for part in path:
        is_entry = typing.get_origin(section) in (dict, list)
        section = typing.get_args(section)[-1] if is_entry else section.model_fields[part].annotation
        while typing.get_origin(section) in (types.UnionType, typing.Union, typing.Annotated):
            section = typing.get_args(section)[0]
    return list(section.model_fields) if issubclass(section, BaseModel) else []
