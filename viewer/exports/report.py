"""A report in one HTML file: the assumptions, the tables and the views, with nothing to fetch and no script."""

import base64
from collections.abc import Iterable
from datetime import date
from html import escape
from importlib.metadata import version
from typing import Any

from assets import WEB
from engine.results.project_file import project_text
from viewer import text_tables
from viewer.figures.pictures import booklet_images
from viewer.scene.camera import Camera
from viewer.scene.scene import Scene
from viewer.scene.view import View
from viewer.wording import headline

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def _tag(name: str, text: str) -> str:
    return f"<{name}>{escape(text)}</{name}>"


def _facts(facts: Iterable[tuple[str, str]]) -> str:
    return f"<dl>{''.join(_tag('dt', name) + _tag('dd', text) for name, text in facts)}</dl>"


def _sentences(sentences: Iterable[str], style: str) -> str:
    return f'<ul class="{style}">{"".join(_tag("li", sentence) for sentence in sentences)}</ul>'


def _table(text_table: text_tables.TextTable) -> str:
    rows = [
        [_tag("th", title) for title in text_table.header],
        *([_tag("td", cell) for cell in r] for r in text_table.rows),
    ]
    body = "\n".join(f"<tr>{''.join(row)}</tr>" for row in rows)
    return f'{_tag("h3", text_table.title)}<div class="table"><table>{body}</table></div>'


def report(scene: Scene, view: View, camera: Camera) -> str:
    plan, project = scene.plan, scene.plan.project
    staged: tuple[Any, ...] = (
        (plan.shell_rows, text_tables.shells),
        (plan.pushback_rows, text_tables.pushbacks),
        (plan.period_rows, text_tables.periods),
    )
    staged += ((plan.sweep.rows if plan.sweep else [], text_tables.scenarios),)
    figures = [
        f'<img alt="{escape(title)}" src="data:image/png;base64,{base64.b64encode(image).decode()}">'
        for title, image in booklet_images(scene, view, camera)
    ]
    sections = {
        "Result": [_facts(text_tables.result_facts(plan)), _sentences(plan.warnings, "warnings")],
        "Assumptions": [
            _facts(text_tables.model_facts(project) + text_tables.slope_facts(project)),
            _sentences(project.model.assumptions, "assumed"),
            *([_table(text_tables.reconciliation(project))] if project.model.reconciliation else []),
            _tag("h3", "Settings") + _tag("pre", project_text(project, flat=True)),
        ],
        "Tables": [
            *(_table(text_table(plan)) for rows, text_table in staged if rows),
            _table(text_tables.benches(project)),
        ],
        "Views": figures,
    }
    made = f"{headline(plan)} · Highwall {version('highwall')} · {date.today().isoformat()}".removeprefix(" · ")
    return "\n".join(
        [
            '<!doctype html><html lang="en"><head><meta charset="utf-8">',
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            _tag("title", project.name),
            f"<style>{(WEB / 'report.css').read_text(encoding='utf-8')}</style></head><body>",
            _tag("h1", project.name) + _tag("p", made),
            *(_tag("h2", title) + "\n".join(parts) for title, parts in sections.items()),
            "</body></html>\n",
        ]
    )
