"""Sums of one's own array, beside a cast by ml_dtypes and NumPy's sum, and beside xsum."""

import numpy as np
from harness import benchmark, ratio

import sumbench

UNIT = "times ml_dtypes' cast and sum"


def _cost(shape: tuple[int, ...], strategy: str) -> float:
    import ml_dtypes

    x = np.random.default_rng(1).standard_normal(shape, np.float32)
    return ratio(
        lambda: sumbench.sum(x, "bf16", strategy=strategy, axis=-1).computed,
        lambda: np.add.reduce(x.astype(ml_dtypes.bfloat16), axis=-1),
    )


@benchmark(UNIT, at_most=0.8)
def array_recursive() -> float:
    return _cost((4_000_000,), "recursive")


@benchmark(UNIT, at_most=0.5)
def array_pairwise() -> float:
    return _cost((4_000_000,), "pairwise")


@benchmark(UNIT, at_most=2)
def array_kahan() -> float:
    return _cost((4_000_000,), "kahan")


@benchmark(UNIT, at_most=2)
def array_short_rows() -> float:
    return _cost((250_000, 16), "recursive")


@benchmark("times xsum's large accumulator", at_most=2)
def array_native_exact() -> float:
    import xsum

    x = np.random.default_rng(1).standard_normal(4_000_000)

    def peer() -> object:
        total = xsum.xsum_large_accumulator()
        xsum.xsum_add(total, x)
        return xsum.xsum_round(total)

    def ours() -> object:
        return sumbench.sum(x, "fp64", strategy="native-exact").computed[0]

    assert ours() == peer()
    return ratio(ours, peer)


@benchmark("times as fast as one thread", at_least=1.7, cores=2)
def two_threads() -> float:
    cell = {
        "name": "bench",
        "trials": 50,
        "formats": ["fp16"],
        "roundings": ["stochastic"],
        "strategies": ["recursive"],
        "data": ["uniform"],
        "sizes": [2_000_000],
    }
    return ratio(
        lambda: sumbench.run(cell, threads=1), lambda: sumbench.run(cell, threads=2), rounds=15
    )
