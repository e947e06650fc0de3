"""Letting the methods take pandas' Series and DataFrames wherever they take arrays.

Axes with the same labels are put in one order, so that one bank's figure never meets another's.
"""

import inspect
from collections.abc import Callable
from dataclasses import is_dataclass
from functools import wraps
from typing import Any, TypeVar, cast

import numpy as np
import pandas as pd

_Method = TypeVar("_Method", bound=Callable[..., Any])
_LABELLED = (pd.Series, pd.DataFrame)
_AXES = "_labelled_axes"  # on an object that was made from labelled figures


def takes_pandas(method: _Method) -> _Method:
    """For a function, or a dataclass. It gives what it would for arrays."""
    if isinstance(method, type):
        method.__init__ = _taking(method.__init__, keeps_labels=False)  # type: ignore[misc]
        return method
    return _taking(method, keeps_labels=False)


def keeps_labels(method: _Method) -> _Method:
    """The same, for one that works figure by figure: its result has the labels of what it was given."""
    return _taking(method, keeps_labels=True)


def _taking(method: _Method, keeps_labels: bool) -> _Method:
    signature = inspect.signature(method)
    wanted = [name for name, own in signature.parameters.items() if own.annotation not in _LABELLED]

    @wraps(method)
    def call(*arguments: Any, **named: Any) -> Any:
        if not any(
            isinstance(given, _LABELLED) or hasattr(given, _AXES) for given in (*arguments, *named.values())
        ):
            return method(*arguments, **named)
        bound = signature.bind(*arguments, **named)
        axes = _Axes(bound.arguments)
        labelled = {
            name: axes.aligned(name, given)
            for name, given in bound.arguments.items()
            if isinstance(given, _LABELLED)
        }
        bound.arguments.update(
            {name: _array(given) if name in wanted else given for name, given in labelled.items()}
        )
        result = method(*bound.args, **bound.kwargs)
        made = arguments[0] if method.__name__ == "__init__" else result
        if is_dataclass(made):
            object.__setattr__(made, _AXES, [*axes.inherited, *axes.given])
        return _like(result, list(labelled.values())) if keeps_labels else result

    return cast(_Method, call)


class _Axes:
    """Those of a call's arguments: `inherited` from objects that were made earlier, and `given` now."""

    def __init__(self, arguments: dict[str, Any]) -> None:
        self.inherited: list[pd.Index] = []
        self.given: list[pd.Index] = []
        for name, argument in arguments.items():
            for axis in getattr(argument, _AXES, ()) if is_dataclass(argument) else ():
                if any(_is_shuffled(axis, other) for other in self.inherited):
                    raise ValueError(
                        f"{name} has {_some(axis)} in another order than the rest. Sort them alike."
                    )
                if not any(axis.equals(other) for other in self.inherited):
                    self.inherited.append(axis)

    def aligned(self, name: str, figures: Any) -> Any:
        for number, axis in enumerate(figures.axes):
            if number and pd.api.types.is_integer_dtype(axis):  # numbered columns are no rows' labels
                continue
            if (
                first := next(
                    (other for other in (*self.inherited, *self.given) if _is_shuffled(axis, other)), None
                )
            ) is not None:
                figures = figures.reindex(first, axis=number)
                continue
            for other in self.given:
                if _is_askew(axis, other):
                    raise ValueError(
                        f"{name} has {_some(axis.difference(other))}, which an earlier argument lacks. "
                        "Give both the same labels."
                    )
            self.given.append(axis)
        return figures


def _are_alike(axis: pd.Index, other: pd.Index) -> bool:
    return len(axis) == len(other) and axis.is_unique and other.is_unique and not axis.equals(other)


def _is_shuffled(axis: pd.Index, other: pd.Index) -> bool:
    return _are_alike(axis, other) and set(axis) == set(other)


def _is_askew(axis: pd.Index, other: pd.Index) -> bool:
    """As many labels, and only some of them shared. Bare row numbers are left to their order."""
    is_named = not pd.api.types.is_integer_dtype(axis)
    return is_named and _are_alike(axis, other) and not set(axis).isdisjoint(other)


def _some(axis: pd.Index) -> str:
    return ", ".join(map(str, axis[:3])) + (", …" if len(axis) > 3 else "")


def _array(figures: Any) -> Any:
    """pandas' own missing figure becomes NaN."""
    values = figures.to_numpy(copy=True)
    if values.dtype != object:
        return values
    kind = pd.api.types.infer_dtype(values.ravel())
    if kind in ("floating", "integer", "mixed-integer-float", "decimal", "empty"):
        return np.where(pd.isna(values), np.nan, values).astype(float)
    return values.astype(bool) if kind == "boolean" and not pd.isna(values).any() else values


def _like(result: Any, labelled: list[Any]) -> Any:
    for figures in labelled:
        if figures.shape == np.shape(result):
            return type(figures)(result, *figures.axes)
    return result
