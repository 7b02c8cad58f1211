"""Rounding the user's own arrays."""

import enum
from types import SimpleNamespace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _sumbench
from ._arguments import Format, PluginPaths, Seed, format_name, seed_of
from ._arrays import as_floats
from ._callbacks import Callbacks
from ._float_mode import in_default_mode
from ._notes import note
from ._schemes import Rounding


class Unseeded(enum.Enum):
    """The default of `seed`, which cannot be None: None asks for fresh entropy."""

    CONTINUE = enum.auto()


@in_default_mode
def round(
    x: ArrayLike,
    format: Format,
    rounding: Rounding = "nearest-even",
    *,
    seed: "Seed | Unseeded" = Unseeded.CONTINUE,
    plugins: PluginPaths = (),
) -> NDArray[np.float64]:
    """Rounds each number to `format`, and returns them as float64 in the shape of `x`.

    `format` may be a block format such as "mxfp4", whose blocks run along the last axis.

    The numbers are taken in C order, each with fresh random bits, as by `sumbench round`. Calls
    without a `seed` share one stream of random bits, which starts as that of seed 1. A `seed` is a
    number, a NumPy `Generator`, or None for fresh entropy.

    `plugins` are the paths of libraries, or folders of them, to load beside the stock ones.

    >>> round([1 / 3, 1e6], np.float16, rounding="toward-zero").tolist()
    [0.333251953125, 65504.0]
    """
    callbacks = Callbacks(plugins)
    options = SimpleNamespace(
        format=format_name(format),
        rounding=callbacks.scheme_name(rounding),
        seed=None if isinstance(seed, Unseeded) else seed_of(seed),
        callbacks=callbacks,
    )
    values = as_floats(x, "x")
    options.row_len = values.shape[-1] if values.ndim else 1
    rounded = np.empty(values.shape)
    _sumbench.round(values.reshape(-1), rounded.reshape(-1), options, note)
    return rounded if rounded.ndim else rounded[()]
