"""In which order does a function add?"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _sumbench
from ._arguments import Format, PluginPaths, format_name, whole
from ._callbacks import Callbacks
from ._float_mode import in_default_mode
from ._identity import dotted_name
from ._notes import note
from ._order import Order
from ._routines import Routine, RoutineCallback


@in_default_mode
def reveal(
    function: str | Routine | Callable[..., Any],
    n: int,
    format: Format,
    *,
    dot: bool = False,
    operands: Format | None = None,
    plugins: PluginPaths = (),
) -> Order:
    """Finds the order in which `function` adds `n` numbers, from its results alone.

    `function` is the name of a strategy or routine, or a callable as `Routine` describes. It gets
    one array in `format`, or with `dot` two, which are in `operands` if that is given.

    >>> order = reveal(np.sum, 1024, "fp32")
    >>> print(order)
    1024 terms in fp32: 8 interleaved totals, in blocks of 128, joined in pairs.
    The tree has height 21, and gave the function's bits on 100 of 100 random inputs.
    >>> order == reveal("numpy", 1024, "fp32")
    True
    """
    working = _sumbench.canonical_format(format_name(format))
    vectors = None if operands is None else _sumbench.canonical_format(format_name(operands))
    probed = function if isinstance(function, str) else _on_float64(function, vectors or working)
    size = whole(n, "n", 2, _sumbench.MAX_REVEALED_TERMS)
    callbacks = Callbacks(plugins)
    return Order(_sumbench.reveal(probed, size, working, bool(dot), vectors, callbacks, note))


def _on_float64(
    function: Routine | Callable[..., Any], format: str
) -> Callable[[list[NDArray[np.float64]]], float]:
    routine = function if isinstance(function, Routine) else Routine(function)
    if not callable(routine.function):
        raise TypeError(f"reveal takes a name or a callable, and not {routine.function!r}")
    callback = RoutineCallback(routine, routine.name or dotted_name(routine.function))
    return lambda arrays: callback.answer(format, arrays, None)[0]
