"""A parsed project file to settings, or to a message that names the key at fault."""

from typing import Any, get_args

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from engine.errors import InputError, suggest
from engine.model.settings.project import FORMAT, Settings


def validate(document: dict[str, Any]) -> Settings:
    """Turn a parsed project file into settings, or raise an InputError that names the key at fault."""
    version = document.get("format", FORMAT)
    if isinstance(version, int) and version != FORMAT:
        cure = " Upgrade Highwall to open it." if version > FORMAT else ""
        raise InputError(f"The project has format {version}, and this Highwall reads format {FORMAT}.{cure}")
    try:
        return Settings.model_validate(document)
    except ValidationError as error:
        # A misspelt key also leaves a required one missing; the misspelling is the better clue.
        problems = sorted(error.errors(), key=lambda problem: problem["type"] != "extra_forbidden")
        raise InputError(_explain(problems[0])) from None


def _explain(problem: ErrorDetails) -> str:
    path = [part for part in problem["loc"] if isinstance(part, str) and not _is_type_name(part)]
    key = ".".join(path)
    if problem["type"] == "extra_forbidden":
        return f"Unknown key {key!r}. {suggest(path[-1], _names_in(path[:-1]))}"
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
