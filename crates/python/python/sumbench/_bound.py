"""The bounds that can be known before any number is seen."""

from types import SimpleNamespace

from . import _sumbench
from ._arguments import Format, PluginPaths, format_name, whole
from ._callbacks import Callbacks
from ._display import Answer
from ._float_mode import in_default_mode
from ._notes import note
from ._schemes import Rounding


@in_default_mode
def bound(
    format: Format,
    n: int,
    rounding: Rounding = "nearest-even",
    *,
    mean: float = 0.0,
    spread: float = 1.0,
    delta: float = 0.05,
    plugins: PluginPaths = (),
) -> Answer:
    """The a priori bounds on a recursive sum of `n` independent inputs, which once rounded have
    that `mean` and lie within `spread` of it. It is the dict of `sumbench bound --json`.

    >>> bound("fp16", 1000, "stochastic")["bounds"]["hallman-5.1"]["status"]
    'proved'
    """
    callbacks = Callbacks(plugins)
    options = SimpleNamespace(
        format=format_name(format),
        n=whole(n, "n", 1, 2**64 - 2),
        rounding=callbacks.scheme_name(rounding),
        mean=float(mean),
        spread=float(spread),
        delta=float(delta),
    )
    return Answer(*_sumbench.bound(options, callbacks, note))
