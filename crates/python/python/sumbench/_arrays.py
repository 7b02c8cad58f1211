"""Turns what users pass as numbers into arrays of binary floats, or says why it cannot."""

import decimal
import numbers
import sys
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._notes import warn


def as_float64(x: ArrayLike, name: str) -> NDArray[np.float64]:
    """`x` as an aligned, C-contiguous array, which may share its memory."""
    return np.require(as_floats(x, name), np.float64, ["C", "A"])


def as_floats(x: ArrayLike, name: str) -> NDArray[Any]:
    """Like `as_float64`, but float32 stays as it is."""
    array = _unmasked_array(x, name)
    if not array.dtype.isnative:
        # ml_dtypes' own conversions disregard the byte order.
        array = array.byteswap().view(array.dtype.newbyteorder("="))
    if array.dtype == object:
        array = _from_objects(array, name)
    elif not _is_real(array.dtype):
        advice = ": pass its .real and .imag in turn" if array.dtype.kind == "c" else ""
        raise TypeError(f"{name} must hold real numbers, and its dtype is {array.dtype}{advice}")
    elif array.dtype not in (np.float32, np.float64):
        array = _from_other_dtype(array, name)
    return np.require(array, requirements=["C", "A"])


def _unmasked_array(x: ArrayLike, name: str) -> NDArray[Any]:
    if _has_masked_element(x):
        raise ValueError(
            f"{name} has masked elements: pass {name}.compressed() to leave them out, "
            f"or {name}.filled(0)"
        )
    return np.asarray(x)


def _has_masked_element(x: object, depth: int = 0) -> bool:
    """`numpy.asarray` drops the masks, also those of arrays inside a list."""
    if "numpy.ma" not in sys.modules or depth > 64:
        return False
    if isinstance(x, np.ma.MaskedArray):
        return x.dtype.names is None and bool(np.ma.getmask(x).any())
    if not isinstance(x, list | tuple) or set(map(type, x)) <= {float, int}:
        return False
    return any(_has_masked_element(item, depth + 1) for item in x)


def _is_real(dtype: np.dtype[Any]) -> bool:
    # The dtypes of ml_dtypes have kinds of their own, but convert safely.
    return dtype.kind in "biuf" or (dtype.names is None and np.can_cast(dtype, np.float64))


def _from_other_dtype(array: NDArray[Any], name: str) -> NDArray[np.float64]:
    with np.errstate(all="ignore"):
        floats = array.astype(np.float64, order="C")
        if array.dtype.itemsize >= 8:
            changed = (floats.astype(array.dtype) != array) & ~np.isnan(floats)
            if array.dtype.kind in "iu":
                changed |= floats == float(np.iinfo(array.dtype).max)
            _warn_of_rounding(int(np.count_nonzero(changed)), name)
    return floats


def _from_objects(array: NDArray[Any], name: str) -> NDArray[np.float64]:
    floats, rounded = np.empty(array.size), 0
    for index, item in enumerate(array.flat):
        if isinstance(item, np.generic) and _is_real(item.dtype):
            item = item.item()
        if isinstance(item, np.timedelta64) or not isinstance(item, numbers.Real | decimal.Decimal):
            raise TypeError(f"{name} must hold real numbers, and it holds a {type(item).__name__}")
        try:
            floats[index] = value = float(item)
        except OverflowError:
            raise ValueError(f"{name} holds a number that is too large for binary64") from None
        rounded += bool(item == item and item != value)
    _warn_of_rounding(rounded, name)
    return floats.reshape(array.shape)


def _warn_of_rounding(count: int, name: str) -> None:
    if count:
        warn(f"binary64 cannot hold {count} of the numbers in {name}, so they were rounded first")
