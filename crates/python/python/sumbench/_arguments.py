"""Checks the arguments that are not arrays, and spells them as the command line does."""

import operator
import os
from collections.abc import Sequence
from typing import Any, SupportsIndex, TypeAlias

import numpy as np

Format: TypeAlias = str | np.dtype[Any] | type
FilePath: TypeAlias = str | os.PathLike[str]
PluginPaths: TypeAlias = FilePath | Sequence[FilePath]


def several(value: object) -> list[Any]:
    """The items of a list or tuple, or else the one value."""
    return list(value) if isinstance(value, list | tuple) else [value]


def format_name(format: object) -> str:
    if isinstance(format, str):
        return format
    if type(format).__module__ == "torch" and type(format).__name__ == "dtype":
        return str(format)
    if isinstance(format, np.dtype | type):
        return np.dtype(format).name
    raise TypeError(f"a format is a name such as 'bf16', or a dtype, and not {format!r}")


def scheme_name(rounding: object) -> str:
    if not isinstance(rounding, str):
        raise TypeError(f"a rounding is a name such as 'stochastic', and not {rounding!r}")
    return rounding


def whole(value: SupportsIndex | float, name: str, least: int = 0, most: int = 2**64 - 1) -> int:
    """Takes 1e6 as well as 1000000."""
    number: Any = int(value) if isinstance(value, float) and value.is_integer() else value
    message = f"{name} must be a whole number from {least} to {most}, and it is {value!r}"
    if not isinstance(number, SupportsIndex):
        raise (ValueError if isinstance(number, float) else TypeError)(message)
    if not least <= operator.index(number) <= most:
        raise ValueError(message)
    return operator.index(number)


def plugin_paths(plugins: PluginPaths) -> list[str]:
    return [os.path.abspath(path) for path in several(plugins)]
