"""A parsed project file to settings, or to a message that names the key at fault."""

import re
from typing import Any, get_args

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from engine.errors import InputError, suggest
from engine.model.settings.design import with_zones_spelt_out
from engine.model.settings.fields import FRACTION
from engine.model.settings.project import FORMAT, Settings
from engine.model.settings.typed import NUMERIC_KINDS, key_at, mass_unit_of, read_number, with_values_read

_MEANT = {
    "design.min_bottom": "It goes under [pushbacks].",
    "design.min_width": "It goes under [pushbacks].",
    "design.berm_width": "Did you mean 'berm'?",
    "design.overall_angle": "The overall angle is that of [slopes].",
}
"""Unknown keys whose nearest name would mislead."""


def validate(document: dict[str, Any]) -> Settings:
    """Turn a parsed project file into settings, or raise an InputError that names the key at fault."""
    document = with_values_read(with_zones_spelt_out(document))
    version = document.get("format", FORMAT)
    if isinstance(version, int) and version != FORMAT:
        cure = " Upgrade Highwall to open it." if version > FORMAT else ""
        raise InputError(f"The project has format {version}, and this Highwall reads format {FORMAT}.{cure}")
    try:
        return Settings.model_validate(document)
    except ValidationError as error:
        # A misspelt key also leaves a required one missing; the misspelling is the better clue.
        problems = sorted(error.errors(), key=lambda problem: problem["type"] != "extra_forbidden")
        raise InputError(_explain(problems[0]) + _cure(problems[0], document)) from None


def _path(problem: ErrorDetails) -> list[str]:
    return [part for part in problem["loc"] if isinstance(part, str) and not _is_type_name(part)]


def _cure(problem: ErrorDetails, document: dict[str, Any]) -> str:
    """How to write a number that was not clear, or a percentage that was given for a fraction."""
    path, given = _path(problem), problem["input"]
    if problem["type"] == "missing" and path[0] == "stockpiles":
        return _process_to_feed(document)
    key = key_at(tuple(path))
    if key is None or key.values.kind not in NUMERIC_KINDS:
        return ""
    if isinstance(given, int | float) and (cure := _for_bare_number(problem, path, document)):
        return cure
    if key.unit == FRACTION and isinstance(given, int | float) and 1 < given <= 100:
        return f" For {given:g}%, write: {path[-1]} = {given / 100:g}"
    texts = [each for each in (given if isinstance(given, list) else [given]) if isinstance(each, str)]
    if not texts:
        return ""
    if key.unit == FRACTION and (ratio := re.fullmatch(r"1 *(?::|/|in) *([1-9]\d*(?:\.\d+)?)", texts[0])):
        return f" For {texts[0]!r}, write: {path[-1]} = {1 / float(ratio[1]):.4g}"
    if key.values.lists != "never" and len(parts := re.findall(r"-?[\d.]+", texts[0])) > 1 and _is_list(texts[0]):
        return f" A list goes in square brackets: {path[-1]} = [{', '.join(parts)}]"
    if not (numbers := read_number(texts[0], key, mass_unit_of(document)).numbers):
        return f" Write a plain number ({key.unit_in_words})." if key.unit else ""
    is_in_list = isinstance(given, list) or any(isinstance(part, int) for part in problem["loc"])
    ways = [str(number) if is_in_list else f"{path[-1]} = {number}" for number in numbers]
    brackets = " A list goes in square brackets." if key.values.lists != "never" and not is_in_list else ""
    return f"{brackets} For {texts[0]!r}, write: {'   or   '.join(ways)}"


def _names_under(table: str, document: dict[str, Any]) -> list[str]:
    return list(found) if isinstance(found := document.get(table), dict) else []


def _process_to_feed(document: dict[str, Any]) -> str:
    if names := _names_under("processes", document):
        return f' Name the process that the pile feeds, as: process = "{names[0]}"'
    return " A pile must feed a process. Add a [processes.NAME] table, and name it there."


def _for_bare_number(problem: ErrorDetails, path: list[str], document: dict[str, Any]) -> str:
    """For one that stands where a list belongs, or a table by product."""
    if problem["type"] == "list_type":
        return f" A list goes in square brackets: {path[-1]} = [{problem['input']}]"
    if problem["type"] == "dict_type" and path[-1] in ("recovery", "min_grade", "max_grade", "grades"):
        product = next(iter(_names_under("products", document)), "NAME")
        return f" Give it by product: {path[-1]} = {{ {product} = {problem['input']} }}"
    return ""


def _is_list(text: str) -> bool:
    """Such as "10 10 5" or "10x10x5", but not "60 000"."""
    return bool(re.fullmatch(r"-?[\d.]+(( *[x×;] *|, +| +)-?[\d.]+)+", text)) and not re.search(r" \d{3}\b", text)


def _explain(problem: ErrorDetails) -> str:
    path = _path(problem)
    key = ".".join(path)
    if problem["type"] == "extra_forbidden":
        return f"Unknown key {key!r}. {_MEANT.get(key) or suggest(path[-1], _names_in(path[:-1]))}"
    if problem["type"] == "missing":
        return f"The key {key!r} is required."
    reason = problem["msg"].removeprefix("Value error, ").replace("Input should", "it must").rstrip(".?")
    end = "?" if problem["msg"].endswith("?") else "."
    if problem["type"] == "value_error" and isinstance(problem["input"], dict):
        return f"In [{key}], {reason}{end}" if key else f"In the project, {reason}{end}"
    if problem["type"] in ("model_type", "dict_type"):
        reason = "it must be a table"
    return f"{key} is {str(problem['input'])[:60]}: {reason[0].lower()}{reason[1:]}{end}"


def _is_type_name(part: str) -> bool:
    """Pydantic adds the member of a union that it tried to an error's path."""
    return part in ("float", "str", "int", "bool", "constrained-int") or part.startswith(("list[", "dict[", "literal["))


def _names_in(path: list[str]) -> list[str]:
    table: Any = Settings
    for part in path:
        table = get_args(table)[1] if get_args(table) else table.model_fields[part].annotation
    return list(table.model_fields)
