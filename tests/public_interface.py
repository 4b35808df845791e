"""Describes the public interface as plain data, so that today's can be held against a release's.

`python -m tests.public_interface` prints it. That is how `fixtures/format-1/interface.json` was written.
"""

import dataclasses
import inspect
import json

import click

import engine
import viewer
from engine.model.settings import KEYS
from viewer.cli import highwall

PROBES = [-1, 0, 0.5, 1, 2, 45, 90, 100, 360, 1000, 10_000, 10**12, True, "cu", [], [1], [1, 2, 3], ["a", "b", "c"]]
PROBES += [[[0, 40], [180, 50]], {"cu": 0.5}, {"cu": [1, 2]}, {"cu": "a"}, {"economics.mining_cost": [1, 2]}]


def parameters(function):
    """In order: the name, how it may be passed, and the default."""
    return [
        [each.name, each.kind.name, "required" if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]


def members(kind):
    """The attributes of a class, with the parameters of those that are methods."""
    names = {*vars(kind), *getattr(kind, "__dataclass_fields__", ())}
    found = {}
    for name in sorted(name for name in names if not name.startswith("_")):
        member = getattr(kind, name, None)
        found[name] = parameters(member) if inspect.isroutine(member) and callable(member) else None
    if dataclasses.is_dataclass(kind):
        found["__init__"] = parameters(kind)
    return found


def python_names():
    found = {}
    for package in (engine, viewer):
        for name in package.__all__:
            public = getattr(package, name)
            if inspect.isclass(public):
                bases = [base.__name__ for base in public.__mro__[1:]]
                found[f"{package.__name__}.{name}"] = {"bases": bases, "members": members(public)}
            else:
                found[f"{package.__name__}.{name}"] = {"parameters": parameters(public)}
    return found


def returned_names(plan, checked):
    """The members of what the public calls return, given a finished plan with a sweep, and a failed check."""
    returned = {
        "plan.shells": plan.shells,
        "plan.pushbacks": plan.pushbacks,
        "plan.schedule": plan.schedule,
        "plan.sweep": plan.sweep,
        "project.model": plan.project.model,
        "project.model.grid": plan.project.model.grid,
        "project.problem": plan.project.problem,
        "verify()": checked,
        "verify().violations[0]": checked.violations[0],
    }
    return {where: members(type(each)) | {"__init__": None} for where, each in returned.items()}


def command_line():
    found = {}
    for name, command in {"": highwall, **highwall.commands}.items():
        arguments = [[each.name, each.required] for each in command.params if isinstance(each, click.Argument)]
        flags = {
            flag: {
                "values": 0 if option.is_flag else option.nargs,
                "repeats": option.multiple,
                "default": option.default if isinstance(option.default, str | float) else None,
                "choices": list(getattr(option.type, "choices", ())),
            }
            for option in command.params
            if isinstance(option, click.Option)
            for flag in option.opts
        }
        found[f"highwall {name}".strip()] = {"arguments": arguments, "flags": flags}
    return found


def accepts(settings, key, value):
    """Whether these settings are valid with a dotted key set so. NAME is their first product or process."""
    document = settings.model_dump(exclude_unset=True)
    *tables, last = key.split(".")
    table = document
    for name in tables:
        table = table.setdefault(next(iter(table), "new") if name == "NAME" else name, {})
    table[last] = value
    try:
        type(settings).model_validate(document)
    except ValueError:
        return False
    return True


def project_keys(settings):
    """By dotted key: the default, the words that it takes, and the places of those PROBES that it takes."""
    for rival in ("slopes", "economics"):  # These would contradict some of the keys tried.
        settings = type(settings).model_validate(settings.model_dump(exclude_unset=True) | {rival: {}})
    return {
        name: {
            "default": "required" if key.required else repr(key.default),
            "choices": list(key.values.words),
            "probes": [place for place, probe in enumerate(PROBES) if accepts(settings, name, probe)],
        }
        for name, key in KEYS.items()
    }


def interface(saved):
    """`saved` is the folder of results to take returned objects from."""
    plan = engine.open_result(saved / "bench-by-bench")
    plan = dataclasses.replace(plan, sweep=engine.open_result(saved / "sweep").sweep)
    too_small = plan.project.with_settings(schedule={"mining_capacity": 1})
    return {
        "python": python_names(),
        "returned": returned_names(plan, engine.verify(too_small, saved / "bench-by-bench")),
        "commands": command_line(),
        "keys": project_keys(plan.project.settings),
    }


if __name__ == "__main__":
    from pathlib import Path

    for_each = interface(Path(__file__).parent / "fixtures" / "format-1" / "more")
    sections = []
    for section, entries in for_each.items():
        lines = ",\n".join(f"  {json.dumps(name)}: {json.dumps(entry)}" for name, entry in entries.items())
        sections.append(f"{json.dumps(section)}: {{\n{lines}\n}}")
    print("{\n" + ",\n".join(sections) + "\n}")
