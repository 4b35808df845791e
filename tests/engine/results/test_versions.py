import json
import re

import pytest

import engine
from engine.results.versions import KEYS_OF_FORMAT_2, KEYS_OF_FORMAT_3, KEYS_OF_FORMAT_4, result_format
from tests import ROOT
from tests.deposits import COPPER, orebody
from tests.public_interface import project_keys


def test_every_key_that_format_1s_release_lacks_takes_a_later_format():
    released = json.loads((ROOT / "tests/fixtures/format-1/interface.json").read_text("utf-8"))["keys"]
    today = project_keys(engine.load(ROOT / "tests/fixtures/format-1/more/plain.toml").settings)
    tables = [*KEYS_OF_FORMAT_2.items(), *KEYS_OF_FORMAT_3.items(), *KEYS_OF_FORMAT_4.items()]
    later = {f"{table}.{key}".removeprefix(".") for table, keys in tables for key in keys}
    new = {re.sub(r"^(stockpiles|finance|design|schedule\.limits)\..*", r"\1", key) for key in today.keys() - released}
    assert {key.replace(".NAME", "") for key in new} == later


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({}, 1),
        ({"model": {"tonnage_factor": 0.4}}, 2),
        ({"products": {"cu": {"per": "ct"}}}, 2),
        ({"products": {"cu": {"royalty": 0}}}, 3),
        ({"economics": {"mining_cost": "cu"}}, 3),
        ({"economics": {"fixed_cost": 5}}, 3),
        ({"processes": {"mill": {"recovery": {"cu": {"column": "cu", "points": [[0, 0.5], [1, 0.9]]}}}}}, 3),
        ({"stockpiles": {"low": {"process": "mill"}}}, 3),
        ({"schedule": {"limits": {"trucks": {"capacity": 5}}}}, 3),
        ({"finance": {"tax_rate": 0.3}}, 3),
        ({"design": {}}, 4),
    ],
)
def test_a_result_takes_the_lowest_format_that_holds_its_settings(change, expected):
    assert result_format(engine.load(orebody(), **COPPER).with_settings(**change).settings, None) == expected
