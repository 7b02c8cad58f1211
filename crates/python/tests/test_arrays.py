"""Which inputs are accepted as numbers, and how axes are summed."""

import decimal
import fractions
import hashlib

import ml_dtypes
import numpy as np
import pandas as pd
import pytest

import sumbench

VALUES = np.array([[1.0, 2.0, 3.0], [4.0, 6.0, 0.0]])
SMALL_FLOATS = ["bfloat16", "float8_e4m3fn", "float8_e5m2", "float6_e2m3fn", "float4_e2m1fn"]
DTYPES = [*"bBhHiIlLefdg", object, ml_dtypes.int4, *(getattr(ml_dtypes, n) for n in SMALL_FLOATS)]


@pytest.mark.parametrize("dtype", DTYPES)
def test_every_real_dtype_stride_and_byte_order(dtype):
    x = VALUES.astype(dtype)
    forms = [x, np.asfortranarray(x), x[::-1, ::-1].copy()[::-1, ::-1], x.repeat(2, 1)[:, ::2]]
    if dtype is not object:
        forms.append(np.frombuffer(b"\0" + x.tobytes(), x.dtype, offset=1).reshape(x.shape))
        swapped = x.view(np.uint8).reshape(-1, x.itemsize)[:, ::-1].tobytes()
        forms.append(np.frombuffer(swapped, x.dtype.newbyteorder()).reshape(x.shape))
    for form in forms:
        rounded = sumbench.round(form, "fp32")
        assert rounded.dtype == np.float64 and rounded.tolist() == VALUES.tolist()
        assert sumbench.sum(form, "fp32", axis=1).computed.tolist() == [6, 10]


@pytest.mark.parametrize("dtype", [np.float16, *(getattr(ml_dtypes, n) for n in SMALL_FLOATS)])
def test_a_dtype_names_its_format(dtype):
    x = np.random.default_rng(1).standard_normal(10_000).astype(np.float32)
    for format in [dtype, np.dtype(dtype)]:
        assert sumbench.round(x, format).tobytes() == x.astype(dtype).astype(float).tobytes()


def test_the_input_is_left_as_it_is_and_its_shape_is_kept():
    x = np.full((2, 0, 3), 0.1), np.array(0.1), np.full((2, 3), 0.1)
    assert [sumbench.round(one, "bf16").shape for one in x] == [one.shape for one in x]
    assert (x[2] == 0.1).all()


@pytest.mark.parametrize(
    "x",
    [
        np.ma.array([1.0, 2.0], mask=[0, 1]),
        [np.ma.array([1.0, 2.0], mask=[0, 1]), [3.0, 4.0]],
        [1.0, np.ma.masked],
    ],
)
def test_masked_elements_are_refused(x):
    for call in [sumbench.sum, sumbench.round]:
        with pytest.raises(ValueError, match="masked"):
            call(x, "fp16")


def test_a_mask_that_hides_nothing_is_no_obstacle():
    assert sumbench.sum(np.ma.array([1.0, 2.0], mask=False), "fp16").computed == [3]


@pytest.mark.parametrize(
    "x",
    [
        [1 + 0j],
        np.array([1.0, np.complex64(2j)], object),
        ["1.5"],
        np.array(["1.5"], object),
        [1.0, None],
        b"12",
        np.array([1], "datetime64[s]"),
        np.array([1], "timedelta64[s]"),
        np.array([np.timedelta64(1, "ns")], object),
        np.zeros(2, [("a", float)]),
        (number for number in [1.0]),
        {1.0},
    ],
)
def test_what_is_not_real_is_refused(x):
    with pytest.raises(TypeError, match="real numbers"):
        sumbench.sum(x, "fp16")


@pytest.mark.parametrize(
    "x",
    [
        [2**53 + 1],
        [2**53 + 1, 0.0],
        [2**63 + 1, -1],
        [2**63 - 1],
        [2**64 - 1],
        [2**70 + 1],
        [fractions.Fraction(1, 3)],
        [decimal.Decimal("0.1")],
    ],
)
def test_rounding_to_binary64_is_never_silent(x):
    with pytest.warns(RuntimeWarning, match="cannot hold 1 of") as caught:
        assert sumbench.sum(x, "fp64").computed == [float(x[0])]
    assert caught[0].filename == __file__


@pytest.mark.parametrize("axis", [0, 1, -1, (0, 2), (2, 0), (0, 1, 2), ()])
def test_axes_are_those_of_numpy(axis):
    x = np.arange(24.0).reshape(2, 3, 4)
    records = sumbench.sum(x, "fp32", axis=axis)
    assert np.array_equal(records.computed.reshape(records.shape), x.sum(axis=axis))


def test_trials_are_the_last_axis():
    records = sumbench.sum(VALUES, "fp16", "stochastic", axis=0, trials=4)
    assert records.trial.reshape(records.shape).tolist() == [[0, 1, 2, 3]] * 3


def test_dot_products_broadcast():
    records = sumbench.dot(VALUES, pd.Series([1, 10, 100]), "fp32", axis=-1, initial=0.5)
    assert records.computed.tolist() == [321.5, 64.5]


@pytest.mark.parametrize(
    ("error", "call"),
    [
        (ValueError, lambda: sumbench.sum([], "fp16")),
        (ValueError, lambda: sumbench.sum(np.ones((3, 0)), "fp16", axis=1)),
        (ValueError, lambda: sumbench.sum([[1], [1, 2]], "fp16")),
        (ValueError, lambda: sumbench.sum([10**400], "fp16")),
        (ValueError, lambda: sumbench.sum(VALUES, "fp16", axis=2)),
        (ValueError, lambda: sumbench.sum(VALUES, "fp16", axis=(0, 0))),
        (TypeError, lambda: sumbench.sum(VALUES, "fp16", axis=0.5)),
        (ValueError, lambda: sumbench.sum(VALUES, "fp16", trials=0)),
        (ValueError, lambda: sumbench.sum(VALUES, "fp16", trials=2.5)),
        (ValueError, lambda: sumbench.sum(VALUES, "fp16", trials=10**30)),
        (
            ValueError,
            lambda: sumbench.sum(np.ones((10**4, 1)), "fp16", "stochastic", axis=1, trials=10**6),
        ),
        (ValueError, lambda: sumbench.sum(VALUES, "fp16", seed=-1)),
        (TypeError, lambda: sumbench.sum(VALUES, "fp16", seed="1")),
        (ValueError, lambda: sumbench.sum(VALUES, "fp16", delta=np.nan)),
        (ValueError, lambda: sumbench.sum(VALUES, [])),
        (TypeError, lambda: sumbench.sum(VALUES, None)),
        (ValueError, lambda: sumbench.sum(VALUES, np.int32)),
        (TypeError, lambda: sumbench.sum(VALUES, "fp16", 3)),
        (TypeError, lambda: sumbench.sum(VALUES, "fp16", strategy=3)),
        (ValueError, lambda: sumbench.sum(VALUES, "fp16", strategy="native-recursive")),
        (ValueError, lambda: sumbench.sum(VALUES, "fp16", plugins="missing.so")),
        (ValueError, lambda: sumbench.round(VALUES, "fp16\0")),
        (ValueError, lambda: sumbench.dot([1, 2], [1], "fp16")),
        (ValueError, lambda: sumbench.dot(VALUES, VALUES, "fp16")),
        (ValueError, lambda: sumbench.dot(VALUES, VALUES, "fp16", axis=1, initial=[1, 2, 3])),
    ],
)
def test_bad_arguments_raise(error, call):
    with pytest.raises(error):
        call()


@pytest.mark.parametrize("axis", [None, 1])
@pytest.mark.parametrize("format", ["bf16", "fp32", "fp64"])
def test_records_are_of_the_numbers_at_the_call_in_either_width(axis, format):
    singles = np.random.default_rng(1).standard_normal((70, 9), np.float32)
    singles[0, 0] = 1e-42
    doubles = singles.astype(np.float64)
    digest = hashlib.sha256(doubles.tobytes()).hexdigest()
    strategies = ["pairwise"] if format == "bf16" else ["pairwise", "native-recursive"]
    narrow, wide = (
        sumbench.sum(x, format, strategy=strategies, axis=axis) for x in (singles, doubles)
    )
    singles[:] = doubles[:] = 0
    assert narrow.data_id[0].startswith(f"sha256:{digest}")
    np.testing.assert_equal(narrow.to_dict(), wide.to_dict())
