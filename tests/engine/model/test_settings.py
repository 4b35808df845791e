import re
from typing import Annotated, get_args

import pytest
from pydantic import Field

from engine import InputError
from engine.model.settings import KEYS, NAME, validate
from engine.model.settings.fields import Section
from engine.model.settings.keys import keys_of
from engine.model.settings.values import describe
from engine.model.units import LengthUnit, MassUnit
from engine.scheduling.methods import METHODS, Method

NUMERIC = [key for key in KEYS.values() if key.values.kind in ("number", "whole", "angles", "pair")]
CHOICES = [key for key in KEYS.values() if key.choices]
COMPANIONS = {"shells.cutoff": {"method": "grade"}, "slopes.zones": {"zone": "rock"}}


def accepts(key, value):
    document = {"model": {"file": ""}, "products": {"cu": {"column": "cu", "unit": "%", "per": "t"}}}
    if key.path[0] == "stockpiles":
        document |= {"processes": {"mill": {}}, "stockpiles": {"cu": {"process": "mill", "opening": {"tonnes": 1}}}}
    if key.table == "schedule.limits.NAME":
        document["schedule"] = {"limits": {"cu": {"capacity": 1}}}
    table = document
    for name in key.path[:-1]:
        table = table.setdefault("cu" if name == NAME else name, {})
    table |= COMPANIONS.get(key.dotted, {}) | {key.name: value}
    try:
        validate(document)
    except InputError:
        return False
    return True


def stated_to_take(text, number):
    """Reads a range as a user of the manual would."""
    text = re.sub(r"a list of [\d,]+( to [\d,]+)?", "a list", text).replace(",", "")
    if number != int(number) and "whole" in text:
        return False
    if only := re.fullmatch(r"`(\d+)`", text):
        return number == int(only[1])
    above = re.search(r"above (\d+)", text)
    least = re.search(r"(?:from|of) (\d+)", text)
    most = re.search(r"to (\d+)", text)
    too_small = (above and number <= int(above[1])) or (least and number < int(least[1]))
    return not too_small and not (most and number > int(most[1]))


def as_given(key, number):
    """The number in as many lists and tables as the key is said to want."""
    value = number
    if key.values.lists == "always":
        for length in reversed(re.findall(r"a list(?: of (\d+))?", key.values.text)):
            value = [value] * int(length or 1)
    return {"cu": value} if key.values.keyed else value


@pytest.mark.parametrize("key", NUMERIC, ids=lambda key: key.dotted)
def test_the_range_that_is_stated_is_the_range_that_is_enforced(key):
    limits = [int(digits) for digits in re.findall(r"\d+", key.values.text.replace(",", ""))]
    near = [limit + step for limit in (0, *limits) for step in (-1, -0.001, 0, 0.001, 1)]
    for number in (-(10**9), *near, 10**9):
        assert accepts(key, as_given(key, number)) == stated_to_take(key.values.text, number), number


@pytest.mark.parametrize("key", CHOICES, ids=lambda key: key.dotted)
def test_a_choice_takes_its_listed_words_and_no_other(key):
    assert all(accepts(key, word) for word in key.choices)
    assert not any(accepts(key, other) for other in ("other", 1, ["other"], {"a": 1}))
    assert key.default is None or key.default in key.choices


def test_every_unit_of_mass_and_length_can_be_chosen():
    assert tuple(KEYS["model.mass_unit"].choices) == get_args(MassUnit)
    assert tuple(KEYS["model.length_unit"].choices) == get_args(LengthUnit)


def test_every_key_has_a_title_and_a_description_in_sentences():
    for key in KEYS.values():
        assert key.title[0].isupper() and re.fullmatch(r"[A-Z][^|\n]+\.", key.description), key.dotted
        assert "{" not in key.unit_in_words


def test_a_plain_description_drops_the_markup_and_keeps_the_words():
    assert KEYS["model.reblock"].plain_description == "A size to reblock to."
    assert "such as au_sim*," in KEYS["sweep.realisations"].plain_description


def test_an_upper_limit_that_is_not_reached_is_stated_so():
    assert describe(Annotated[float, Field(ge=0, lt=90)]).text == "a number of 0 or more and below 90"


def test_a_field_that_is_not_declared_as_a_setting_is_refused():
    class Bare(Section):
        depth: float = 0.0

    with pytest.raises(TypeError, match=r"Declare Bare\.depth with `setting`"):
        list(keys_of(Bare))


def test_the_options_of_every_method_are_keys():
    assert {option for method in METHODS.values() for option in method.options} <= set(KEYS)


def test_a_method_is_valid_once_it_is_registered_and_an_unknown_one_lists_the_known(monkeypatch):
    document = {"model": {"file": ""}, "schedule": {"method": "toy"}}
    with pytest.raises(InputError) as refusal:
        validate(document)
    assert str(refusal.value).startswith("schedule.method is toy: it must be 'optimise', ")
    assert all(repr(name) in str(refusal.value) for name in METHODS)
    monkeypatch.setitem(METHODS, "toy", Method("Toy", "A toy.", "toy", keeps=()))
    assert validate(document).schedule.method == "toy"
