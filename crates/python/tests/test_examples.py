"""The examples in the docstrings and in the manual."""

import doctest
import importlib
import re

import numpy as np
import pytest
from conftest import ROOT


@pytest.mark.parametrize("name", ["", "._numbers", "._records", "._routines", "._suites"])
def test_docstrings(name):
    module = importlib.import_module(f"sumbench{name}")
    failed, tried = doctest.testmod(module, extraglobs={"np": np})
    assert tried > 0 and failed == 0


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_manual(page):
    text = "\n".join(re.findall(r"```pycon\n(.*?)```", (ROOT / page).read_text(), re.DOTALL))
    examples = doctest.DocTestParser().get_doctest(text, {}, page, page, 0)
    failed, tried = doctest.DocTestRunner().run(examples)
    assert tried > 0 and failed == 0
