"""Adding, renaming and removing limits and stockpiles, so that whatever names one follows."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import reduce
from typing import Any

from engine import InputError, Project
from engine.model.settings.varying import category_key


@dataclass(frozen=True)
class NamedTable:
    """A kind of table that the user names. `suits` says whether a project can have one."""

    noun: str
    path: tuple[str, ...]
    suits: Callable[[Project], bool]

    def documents(self, project: Project) -> dict[str, Any]:
        """Each that the project has, as its file would give it."""
        document = project.settings.model_dump(exclude_unset=True)
        return reduce(lambda table, key: table.get(key, {}), self.path, document)

    def names(self, project: Project) -> list[str]:
        return list(self.documents(project))

    def changes(self, by_name: dict[str, Any]) -> dict[str, Any]:
        return reduce(lambda inner, key: {key: inner}, reversed(self.path), by_name)


def _can_stockpile(project: Project) -> bool:
    return bool(project.has_values and project.settings.processes and not project.settings.economics.value)


LIMITS = NamedTable("limit", ("schedule", "limits"), lambda project: project.has_values)
STOCKPILES = NamedTable("stockpile", ("stockpiles",), _can_stockpile)


def with_table(project: Project, table: NamedTable, name: str, keys: dict[str, Any]) -> dict[str, Any]:
    _require_free(table, name, table.names(project))
    return table.changes({name: keys})


def renamed(project: Project, table: NamedTable, old: str, new: str) -> dict[str, Any]:
    """It comes last among its kind afterwards."""
    if new == old:
        return {}
    documents = table.documents(project)
    _require_free(table, new, documents.keys() - {old})
    changes = table.changes({old: None, new: documents[old]})
    if table is STOCKPILES:
        limits = {name: {"destinations": [*others, new]} for name, others in _limits_naming(project, old).items()}
        changes |= LIMITS.changes(limits) if limits else {}
    return changes


def without_table(project: Project, table: NamedTable, name: str) -> dict[str, Any]:
    changes = table.changes({name: None})
    if table is STOCKPILES and (limits := _limits_naming(project, name)):
        if alone := [limit for limit, others in limits.items() if not others]:
            raise InputError(f"The limit {alone[0]} counts only the stockpile {name}. Change or remove it first.")
        changes |= LIMITS.changes({limit: {"destinations": others} for limit, others in limits.items()})
    return changes


def require_unused(project: Project, processes: Collection[str], reason: str) -> None:
    """Refuse to remove processes that a stockpile feeds or a limit names."""
    users = [f"the stockpile {name}" for name, pile in project.settings.stockpiles.items() if pile.process in processes]
    users += [f"the limit {name}" for process in processes for name in _limits_naming(project, process)]
    if users:
        raise InputError(f"{reason}, and {users[0]} needs it. Change or remove that first.")


def _limits_naming(project: Project, destination: str) -> dict[str, list[Any]]:
    """Each limit that names this destination, with the others that it names."""
    found = {}
    for name, limit in project.settings.schedule.limits.items():
        named = limit.destinations or []
        others = [each for each in named if category_key(each) != category_key(destination)]
        if len(others) < len(named):
            found[name] = others
    return found


def _require_free(table: NamedTable, name: str, taken: Collection[str]) -> None:
    if name.casefold() in {each.casefold() for each in taken}:
        raise InputError(f"There is a {table.noun} called {name} already. Choose another name.")
