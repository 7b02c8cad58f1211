"""Suites, records and reports."""

import hashlib
import json
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import sumbench


def test_every_reader_gets_the_stored_records(suite):
    records = sumbench.run(suite | {"trials": 23_000, "sizes": [1, 2, 3, 4]}, out=".")
    stored = pd.read_parquet("runs/000001/records.parquet")
    assert len(records) == len(stored) == 92_000
    pd.testing.assert_frame_equal(pd.DataFrame.from_arrow(records), stored)
    assert pl.DataFrame(records).equals(pl.read_parquet("runs/000001/records.parquet"))
    pa.table(records).validate(full=True)
    assert duckdb.sql("select count(*), max(error) from records").fetchall() == [
        (92_000, records.error.max())
    ]
    assert list(records.to_dict()) == list(stored)


def test_a_stream_of_several_batches_has_every_record(suite):
    records = sumbench.run(suite | {"trials": 2**18 + 1, "sizes": [1, 2]})
    computed = pa.table(records)["computed"]
    assert computed.num_chunks > 1 and np.array_equal(computed.to_numpy(), records.computed)


def test_a_stream_outlives_its_records_or_goes_unread(suite):
    reader = pa.RecordBatchReader.from_stream(sumbench.run(suite))
    sumbench.run(suite).__arrow_c_stream__()
    assert reader.read_all().num_rows == 10


def test_no_sums_give_no_records():
    records = sumbench.sum(np.ones((0, 3)), "fp16", axis=1)
    assert records.computed.shape == (0,) and pa.table(records).num_rows == 0


def test_a_notebook_shows_the_ends_of_the_table_and_escapes_names(suite):
    Path("<b>.txt").write_text("1\n2\n")
    records = sumbench.run(
        suite | {"trials": 100, "data": [{"file": Path("<b>.txt")}], "sizes": None}
    )
    page = records._repr_html_()
    assert page.count("<tr>") == 12 and "<td>99</td>" in page and "100 records" in page
    assert "&lt;b&gt;.txt" in page and "<b>" not in page


def test_a_dict_takes_numpy_values_and_any_text(suite):
    name = 'a "b"\\\n\x7f\U0001f600'
    suite |= {
        "name": name,
        "formats": [np.float16],
        "trials": np.int8(2),
        "sizes": np.logspace(1, 2, 2),
    }
    records = sumbench.run(suite)
    assert records.n.tolist() == [10, 10, 100, 100] and set(records.suite) == {name}


@pytest.mark.parametrize(
    ("error", "change", "message"),
    [
        (ValueError, {"trails": 1}, "trials"),
        (ValueError, {"formats": ["fp17"]}, "fp17"),
        (ValueError, {"sizes": [0]}, "sizes"),
        (ValueError, {"trials": 10**7, "sizes": [1, 2]}, "records"),
        (TypeError, {"data": [object()]}, "cannot hold"),
    ],
)
def test_a_bad_suite_is_named(suite, error, change, message):
    with pytest.raises(error, match=message):
        sumbench.run(suite | change)


def test_too_many_records_are_refused_before_any_is_stored(suite):
    with pytest.raises(ValueError, match="in memory"):
        sumbench.run(suite | {"trials": 10**7, "sizes": [1, 2]}, out="r")
    assert not Path("r").exists()


def test_a_missing_suite_is_not_found_and_lists_the_built_in_ones():
    with pytest.raises(FileNotFoundError, match="paper-fp16") as raised:
        sumbench.run("paper")
    assert isinstance(raised.value, ValueError)


def test_a_missing_plugin_is_not_found(suite):
    with pytest.raises(FileNotFoundError, match=r"missing\.so"):
        sumbench.run(suite, plugins="missing.so")


@pytest.mark.parametrize(
    ("keyword", "call"),
    [
        ("lower trials", lambda: sumbench.sum([1], ["fp16", "bf16"], "stochastic", trials=10**7)),
        ("plugins=", lambda: sumbench.sum([1], "fp16", "mine")),
        ("operands", lambda: sumbench.compare("tensor-core", format="e2m1")),
    ],
)
def test_advice_names_keywords_and_no_flags(keyword, call):
    with pytest.raises(ValueError, match=keyword) as raised:
        call()
    assert "--" not in str(raised.value)


def test_a_run_records_the_build_of_the_module(suite):
    sumbench.run(suite, out=".")
    origin = json.loads(Path("runs/000001/manifest.json").read_text())["plan"]["origin"]
    module = Path(sumbench._sumbench.__file__).read_bytes()
    assert origin["program_sha256"] == hashlib.sha256(module).hexdigest()


def test_a_report_runs_its_suite_once(suite):
    pages = {
        sumbench.report(suite, out="r"),
        sumbench.report(suite, out="r"),
        sumbench.report(out="r"),
    }
    assert pages == {Path("r/index.html")} and "mine" in Path("r/index.html").read_text()
    assert "To run it again" not in Path("r/pages/suite-mine.html").read_text()
    assert len(list(Path("r/runs").iterdir())) == 1


def test_an_array_as_data_gives_the_records_of_its_file(suite):
    x, y = np.random.default_rng(1).standard_normal((2, 10, 100)).astype(np.float32)
    np.save("x.npy", x.ravel())
    np.save("y.npy", y.ravel())
    for arrays, files, names in [
        (x, [{"file": "x.npy"}], {"array"}),
        ([x.ravel().tolist(), y], [{"file": "x.npy"}, {"file": "y.npy"}], {"array", "array-2"}),
        (
            [{"array": x, "name": "weights", "shuffle": True}],
            [{"file": "x.npy", "shuffle": True}],
            {"weights:shuffle=true"},
        ),
        ([{"x": x, "y": y}], [{"x": {"file": "x.npy"}, "y": {"file": "y.npy"}}], None),
    ]:
        records = sumbench.run(suite | {"data": arrays})
        assert records.computed.tolist() == sumbench.run(suite | {"data": files}).computed.tolist()
        assert names is None or set(records.data) == names


def test_no_stored_run_stands_in_for_another_array(suite):
    for value in [1, 1, 2]:
        sumbench.report(suite | {"data": np.full(1000, value)})
    assert len(list(Path("reports/runs").iterdir())) == 2
