"""Figures of a stored run, for a paper or a notebook."""

import os
from collections.abc import Mapping, Sequence
from types import SimpleNamespace
from typing import TypeAlias

from . import _sumbench
from ._arguments import FilePath, several, whole
from ._callbacks import Callbacks, Target
from ._float_mode import in_default_mode
from ._notes import note
from ._reports import Report, ReportPath

Limits: TypeAlias = tuple[float, float]
MOST_RUNS = 2**32 - 1


class Figure:
    """A figure as it is printed: without a title, and cropped to its ink. A notebook shows it."""

    def __init__(self, figure: _sumbench.Figure, options: SimpleNamespace) -> None:
        self.name = figure.name
        self._figure = figure
        self._options = options
        self._svg = figure.print_svg(options)

    @in_default_mode
    def save(self, file: FilePath) -> None:
        """Writes a .pdf, a .png or an .svg, or the figure's numbers as a .csv."""
        self._figure.save(self._options, os.fspath(file))

    def __repr__(self) -> str:
        return f"<figure {self.name}: {self._figure.title}>"

    def _repr_svg_(self) -> str:
        return self._svg


@in_default_mode
def figure(
    name: str,
    file: FilePath | None = None,
    *,
    out: FilePath | Report = "reports",
    run: int | None = None,
    compare: tuple[int, int] | None = None,
    curves: Target | Sequence[Target] = (),
    panels: str | int | Sequence[str | int] = (),
    labels: Mapping[Target, str] | None = None,
    x_label: str | None = None,
    y_label: str | None = None,
    x_limits: Limits | None = None,
    y_limits: Limits | None = None,
    width: float = 85,
    font_size: float = 8,
    columns: int | None = None,
    dpi: float = 600,
) -> Figure:
    """Remakes the figure whose name is `name` or ends in it, and saves it if there is a `file`.

    `out` is a store's folder, or what `compare` or `report` returned. A wrong name gets a list of
    the figures. The keywords are the flags of `sumbench figure`, with `width` in millimetres.
    `labels` maps a curve, or a part of the panels' titles, to what it should be called.

    >>> import sumbench
    >>> comparison = sumbench.compare("kahan", up_to=100, trials=10)
    >>> _ = figure("error", "kahan.pdf", out=comparison, panels=1, labels={"kahan": "Kahan"})
    """
    if isinstance(out, ReportPath) and out._report:
        out = out._report
    if isinstance(out, Report):
        run = out.run if run is None else run
        out = out.index.parent
    callbacks = Callbacks()

    def curve_name(curve: Target) -> str:
        return curve if isinstance(curve, str) else callbacks.target_name(curve)

    options = SimpleNamespace(
        curves=list(map(curve_name, several(curves))),
        panels=list(map(str, several(panels))),
        labels=[(curve_name(old), new) for old, new in (labels or {}).items()],
        x_label=x_label,
        y_label=y_label,
        x_limits=None if x_limits is None else tuple(x_limits),
        y_limits=None if y_limits is None else tuple(y_limits),
        width=float(width),
        font_size=float(font_size),
        columns=None if columns is None else whole(columns, "columns", 1, 12),
        dpi=float(dpi),
    )
    runs = (
        None if compare is None else tuple(whole(one, "compare", 0, MOST_RUNS) for one in compare)
    )
    number = None if run is None else whole(run, "run", 0, MOST_RUNS)
    found = Figure(_sumbench.find_figure(name, os.fspath(out), number, runs, note), options)
    if file is not None:
        found.save(file)
    return found
