"""Writes the manual's tables of keys and flags from the settings. Run `python -m docs.key_tables` after a change.

A page marks the place of a table with `<!-- keys of [pit] -->` or `<!-- flags -->`, and its end with `<!-- end -->`.
"""

import re
from pathlib import Path

from engine.model.settings import KEYS, Key
from engine.model.settings.values import toml_text
from viewer.cli import highwall
from viewer.cli.options import SettingOption

FOLDER = Path(__file__).parent
_MARKED = re.compile(r"(<!-- (?:keys of \[(?P<table>[\w.]*)]|flags) -->\n).*?(<!-- end -->)", re.DOTALL)


def fresh_pages() -> dict[Path, str]:
    """Each page that has such tables, as it should read."""
    texts = {page: page.read_text("utf-8") for page in sorted(FOLDER.glob("*.md"))}
    marked = {match["table"] for text in texts.values() for match in _MARKED.finditer(text)}
    for key in KEYS.values():
        if key.table not in marked:
            raise LookupError(
                f"No page lists {key.dotted}. Add <!-- keys of [{key.table}] --> and <!-- end --> to one."
            )
    return {page: _MARKED.sub(_filled, text) for page, text in texts.items() if _MARKED.search(text)}


def _filled(match: re.Match[str]) -> str:
    table = _flag_table() if match["table"] is None else _key_table(match["table"])
    return f"{match[1]}\n{table}\n\n{match[3]}"


def _key_table(table: str) -> str:
    rows = [
        [f"`{key.name}`", f"**{key.title}.** {key.description}", key.values.text, key.unit_in_words, _default(key)]
        for key in KEYS.values()
        if key.table == table
    ]
    return _markdown(["Key", "Title and meaning", "Takes", "Unit", "Default"], rows)


def _default(key: Key) -> str:
    if key.required:
        return "required"
    return "" if key.default in (None, [], {}) else f"`{toml_text(key.default)}`"


def _flag_table() -> str:
    commands: dict[tuple[str, str], list[str]] = {}
    for name, command in highwall.commands.items():
        for option in command.params:
            if isinstance(option, SettingOption):
                commands.setdefault((option.key, option.opts[0]), []).append(name)
    taking_settings = {name for names in commands.values() for name in names}
    place = {dotted: place for place, dotted in enumerate(KEYS)}
    rows = []
    for key, flag in sorted(commands, key=lambda pair: place[pair[0]]):
        names = commands[key, flag]
        where = "all" if set(names) == taking_settings else ", ".join(f"`{name}`" for name in names)
        rows.append([f"`{flag}`", f"`{key}`", where])
    return _markdown(["Flag", "Key", "Commands"], rows)


def _markdown(header: list[str], rows: list[list[str]]) -> str:
    lines = [f"| {' | '.join(cells)} |" for cells in (header, *rows)]
    lines.insert(1, "|---" * len(header) + "|")
    return "\n".join(lines)


if __name__ == "__main__":
    for page, text in fresh_pages().items():
        if text != page.read_text("utf-8"):
            page.write_text(text, "utf-8")
            print(f"Wrote {page.name}")
