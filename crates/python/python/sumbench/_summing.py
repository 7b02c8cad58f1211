"""The options, the axes and the native call that `sum`, `dot` and `matmul` share."""

import math
import operator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _sumbench
from ._arguments import Format, PluginPaths, Seed, format_name, seed_of, several, whole
from ._arrays import as_floats
from ._callbacks import Callbacks
from ._display import Answer
from ._notes import note
from ._records import Records
from ._repeats import without_repeats
from ._schemes import Rounding

Axis: TypeAlias = int | tuple[int, ...] | None


class SumOptions:
    """The checked arguments, as the native module reads them."""

    def __init__(
        self,
        format: object,
        rounding: object,
        strategy: object,
        trials: int,
        seed: Seed,
        shuffle: bool,
        delta: float,
        tight: bool,
        plugins: PluginPaths,
    ) -> None:
        self.callbacks = Callbacks(plugins)
        self.formats = list(map(format_name, several(format)))
        self.roundings = list(map(self.callbacks.scheme_name, several(rounding)))
        self.strategies = list(map(self.callbacks.strategy_name, several(strategy)))
        if not (self.formats and self.roundings and self.strategies):
            raise ValueError("a list of formats, roundings or strategies must not be empty")
        self.trials = whole(trials, "trials", 1, _sumbench.MAX_TRIALS)
        self.seed = seed_of(seed)
        self.shuffle = bool(shuffle)
        self.delta = float(delta)
        self.tight = bool(tight)

    def set_stages(
        self,
        operands: Format | None,
        y_operands: Format | None,
        scheme: Rounding | None,
        fused: bool,
        result_format: Format | None,
    ) -> None:
        self.operands, self.y_operands, self.result_format = (
            None if format is None else format_name(format)
            for format in (operands, y_operands, result_format)
        )
        self.operand_rounding = None if scheme is None else self.callbacks.scheme_name(scheme)
        self.fused = bool(fused)


def checked_floats(x: ArrayLike, name: str) -> NDArray[Any]:
    """A broadcast view may stand for more numbers than memory holds, so its size is checked."""
    _sumbench.check_memory(2.0 * math.prod(getattr(x, "shape", ())), f"the numbers of {name}")
    return as_floats(x, name)


def summed_last(x: NDArray[Any], axis: Axis) -> NDArray[Any]:
    """The same numbers with the summed axes merged into the last one."""
    if axis is None:
        return x.reshape(x.size)
    axes = [operator.index(one) for one in several(axis)]
    for one in axes:
        if not -x.ndim <= one < x.ndim:
            raise np.exceptions.AxisError(one, x.ndim)
    x = np.moveaxis(x, sorted(one % x.ndim for one in axes), range(-len(axes), 0))
    kept, summed = x.shape[: x.ndim - len(axes)], x.shape[x.ndim - len(axes) :]
    return np.ascontiguousarray(x).reshape(*kept, math.prod(summed))


def sum_last_axis(
    options: SumOptions,
    vectors: list[NDArray[Any]],
    initial: ArrayLike | None,
    axis: Axis,
    tolerance: float | None,
) -> Records:
    """Sums one vector or two along their last axis."""
    if vectors[0].shape[-1] == 0:
        raise ValueError("there are no numbers to sum")
    kept = np.broadcast_shapes(*(vector.shape[:-1] for vector in vectors))
    count = math.prod(kept)
    # With an axis, even a single sum is named as a row.
    x = vectors[0][np.newaxis] if axis is not None and not kept else vectors[0]
    y = vectors[1] if len(vectors) > 1 else None
    starts = None if initial is None else checked_floats(initial, "initial")
    cheapest = None
    if tolerance is None:
        table = _sumbench.sum(options, x, y, starts, count, note)
    else:
        table, cheapest = _within(
            options, tolerance, vectors, starts, None if axis is None else kept
        )
    if not options.shuffle and options.operand_rounding is None:
        routines = [callback.name for callback in options.callbacks if callback.promises is None]
        table = without_repeats(table, routines, options.trials)
    if table.failures:
        return Records(table, None, cheapest)
    each = len(table) // max(count, 1)
    return Records(table, (*kept, each) if each > 1 else kept, cheapest)


def _within(
    options: SumOptions,
    tolerance: float,
    vectors: list[NDArray[Any]],
    initial: NDArray[Any] | None,
    kept: tuple[int, ...] | None,
) -> tuple[_sumbench.Table, Answer]:
    """The sums, and the cheapest choices. `kept` is the shape of the sums, if there is an axis."""
    shape = kept or ()
    if math.prod(shape) == 0:
        raise ValueError("there are no sums to hold to the tolerance")
    if len({vector.shape[-1] for vector in vectors}) > 1:
        raise ValueError("a dot product needs vectors of one length")

    def spread(x: NDArray[Any], to: tuple[int, ...], name: str) -> NDArray[np.float64]:
        return (
            checked_floats(np.broadcast_to(x, to), name).astype(np.float64, copy=False).reshape(-1)
        )

    whole_shape = (*shape, vectors[0].shape[-1])
    x = spread(vectors[0], whole_shape, "x")
    y = spread(vectors[1], whole_shape, "y") if len(vectors) > 1 else None
    starts = None if initial is None else spread(initial, shape, "initial")
    rows = None if kept is None else math.prod(kept)
    table, *answer = _sumbench.sum_within(options, tolerance, x, y, starts, rows, note)
    return table, Answer(*answer)


def default_trials(trials: int | None, tolerance: float | None) -> int:
    """One trial would not show whether a tolerance was met by luck."""
    return trials if trials is not None else 1 if tolerance is None else 20
