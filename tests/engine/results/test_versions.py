import json

import pytest

import engine
from engine.results.versions import KEYS_OF_FORMAT_2, result_format
from tests import ROOT
from tests.deposits import COPPER, orebody
from tests.public_interface import project_keys


def test_every_key_that_format_1s_release_lacks_takes_a_later_format():
    released = json.loads((ROOT / "tests/fixtures/format-1/interface.json").read_text("utf-8"))["keys"]
    today = project_keys(engine.load(ROOT / "tests/fixtures/format-1/more/plain.toml").settings)
    assert today.keys() - released == {f"{table}.{key}" for table, keys in KEYS_OF_FORMAT_2.items() for key in keys}


@pytest.mark.parametrize(
    ("change", "expected"),
    [({}, 1), ({"model": {"tonnage_factor": 0.4}}, 2), ({"products": {"cu": {"per": "ct"}}}, 2)],
)
def test_a_result_takes_the_lowest_format_that_holds_its_settings(change, expected):
    assert result_format(engine.load(orebody(), **COPPER).with_settings(**change).settings, None) == expected
