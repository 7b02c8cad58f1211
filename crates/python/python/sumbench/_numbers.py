"""Sums, dot products and matrix products of the user's own arrays."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _sumbench
from ._arguments import Format, PluginPaths, Seed
from ._float_mode import in_default_mode
from ._notes import note
from ._records import Records
from ._routines import Strategy
from ._schemes import Rounding
from ._summing import Axis, SumOptions, checked_floats, default_trials, sum_last_axis, summed_last


@in_default_mode
def sum(
    x: ArrayLike,
    format: Format | Sequence[Format],
    rounding: Rounding | Sequence[Rounding] = "nearest-even",
    strategy: Strategy | Sequence[Strategy] = "recursive",
    *,
    operands: Format | None = None,
    operand_rounding: Rounding | None = None,
    result_format: Format | None = None,
    axis: Axis = None,
    tolerance: float | None = None,
    trials: int | None = None,
    seed: Seed = 1,
    shuffle: bool = False,
    delta: float = 0.05,
    tight: bool = False,
    plugins: PluginPaths = (),
) -> Records:
    """Rounds the numbers to `format`, sums them in it, and returns a record for each trial.

    `format`, `rounding` and `strategy` each take a list as well. Records come in order of sum,
    format, strategy, scheme and trial. A strategy may be any callable: see `Routine`.

    Without `axis`, all of `x` is one sum, in C order. With it, each sum has random bits of its
    own, as under `sumbench sum --rows`. `shuffle` gives each trial an order of its own. Where all
    trials are the same, only one has a record. `delta` is the failure probability of the
    probabilistic bounds, and `tight` adds the gap bounds.

    With a `tolerance` on the relative error, `records.cheapest` names the cheapest of the choices
    that met it, and that are proved to. There are then 20 trials by default, and otherwise one.

    With `operands`, the numbers are rounded to that format instead, which may be a block format,
    and enter the sum as exact terms. `operand_rounding` is the scheme that does so. The result is
    rounded to `result_format` at the end.

    >>> x = np.full((2, 1000), 0.25)
    >>> sum(x, "bf16", axis=1).computed
    array([64., 64.])
    >>> records = sum(x, "bf16", rounding="stochastic", strategy="pairwise", trials=50)
    >>> len(records), records.exact[0].item()
    (50, 500.0)
    """
    trials = default_trials(trials, tolerance)
    options = SumOptions(format, rounding, strategy, trials, seed, shuffle, delta, tight, plugins)
    options.set_stages(operands, None, operand_rounding, False, result_format)
    return sum_last_axis(
        options, [summed_last(checked_floats(x, "x"), axis)], None, axis, tolerance
    )


@in_default_mode
def dot(
    x: ArrayLike,
    y: ArrayLike,
    format: Format | Sequence[Format],
    rounding: Rounding | Sequence[Rounding] = "nearest-even",
    strategy: Strategy | Sequence[Strategy] = "recursive",
    *,
    operands: Format | None = None,
    y_operands: Format | None = None,
    operand_rounding: Rounding | None = None,
    fused: bool = False,
    result_format: Format | None = None,
    initial: ArrayLike | None = None,
    axis: Axis = None,
    tolerance: float | None = None,
    trials: int | None = None,
    seed: Seed = 1,
    shuffle: bool = False,
    delta: float = 0.05,
    tight: bool = False,
    plugins: PluginPaths = (),
) -> Records:
    """Like `sum`, on the products of `x` and `y`, which are first rounded to `operands`.

    `operands` is the working format by default, and `y_operands` is `operands`. The scheme rounds
    each product, unless they are `fused`. `initial` is the first input of each sum. Arrays of more
    than one dimension need an `axis`, and broadcast along the others as in `numpy.vecdot`.

    >>> dot([3, 5], [7, 9], "e4m3").computed
    array([64.])
    >>> dot([3, 5], [7, 9], "fp32", operands="e4m3", strategy="tensor-core:device=h100").computed
    array([66.])
    """
    trials = default_trials(trials, tolerance)
    options = SumOptions(format, rounding, strategy, trials, seed, shuffle, delta, tight, plugins)
    options.set_stages(operands, y_operands, operand_rounding, fused, result_format)
    vectors = [checked_floats(x, "x"), checked_floats(y, "y")]
    if axis is None and max(vector.ndim for vector in vectors) > 1:
        raise ValueError("x or y has several dimensions: give an axis, ravel() both, or use matmul")
    return sum_last_axis(
        options, [summed_last(vector, axis) for vector in vectors], initial, axis, tolerance
    )


@dataclass(frozen=True)
class Product:
    """A matrix product. Each array is float64, in the shape of `a @ b`."""

    computed: NDArray[np.float64]
    """The result."""
    exact: NDArray[np.float64]
    """The exact product of the operands, rounded once to float64."""
    error: NDArray[np.float64]
    """The result minus that exact product."""


@in_default_mode
def matmul(
    a: ArrayLike,
    b: ArrayLike,
    format: Format,
    rounding: Rounding = "nearest-even",
    strategy: Strategy = "recursive",
    *,
    operands: Format | None = None,
    y_operands: Format | None = None,
    operand_rounding: Rounding | None = None,
    fused: bool = False,
    result_format: Format | None = None,
    initial: ArrayLike | None = None,
    trials: int = 1,
    seed: Seed = 1,
    shuffle: bool = False,
    plugins: PluginPaths = (),
) -> Product:
    """`a @ b`, each of whose elements is computed as by `dot`, with the shapes of `numpy.matmul`.

    Each operand is rounded once. Several trials of something random add a last axis.

    >>> a = np.full((2, 4096), 0.1)
    >>> product = matmul(a, a.T, "fp32", operands="e4m3", result_format="bf16")
    >>> product.computed[0], product.error[0]
    (array([42.25, 42.25]), array([0., 0.]))
    """
    options = SumOptions(format, rounding, strategy, trials, seed, shuffle, 0.05, False, plugins)
    options.set_stages(operands, y_operands, operand_rounding, fused, result_format)
    starts = None if initial is None else checked_floats(initial, "initial")
    shape, arrays = _sumbench.matmul(
        options, checked_floats(a, "a"), checked_floats(b, "b"), starts, note
    )
    return Product(*(array.reshape(shape) for array in arrays))
