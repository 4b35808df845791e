"""A report in one HTML file: the assumptions, the tables and the views, with nothing to fetch and no script."""

import base64
from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from html import escape
from importlib.metadata import version
from pathlib import Path

from assets import WEB
from engine import Plan, Project
from engine.results.project_file import project_text
from viewer import design_tables, study_tables, text_tables
from viewer.balance_words import left_sentence
from viewer.exports.request import Picture, PictureRequest
from viewer.figures.design_pages import design_figures, notes_after_design, tables_of_all_designs, tables_of_design
from viewer.figures.pictures import all_images, images_of
from viewer.scene.fitting import first_view
from viewer.scene.scene import DESIGN_FAMILIES
from viewer.wording import (
    FINANCE_DOES_NOT_STEER,
    bound_notes,
    bound_sentence,
    design_name,
    headline,
    pit_bound_sentence,
    returns_line,
)

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_MOST_COLUMNS = 14


def _tag(name: str, text: str) -> str:
    return f"<{name}>{escape(text)}</{name}>"


def _facts(facts: Iterable[tuple[str, str]]) -> str:
    entries = "".join(_tag("dt", name) + _tag("dd", text) for name, text in facts)
    return f"<dl>{entries}</dl>"


def _sentences(sentences: Iterable[str], css_class: str) -> str:
    items = "".join(_tag("li", sentence) for sentence in sentences)
    return f'<ul class="{css_class}">{items}</ul>'


def _row(cell_tag: str, cells: Iterable[str], *, strong: bool = False) -> str:
    start = '<tr class="strong">' if strong else "<tr>"
    return start + "".join(_tag(cell_tag, cell) for cell in cells) + "</tr>"


def _table(table: text_tables.TextTable) -> str:
    rows = [_row("th", table.header)]
    rows += [_row("td", cells, strong=place in table.strong) for place, cells in enumerate(table.rows)]
    body = "\n".join(rows)
    css_class = "table named" if table.named_rows else "table"
    return f'{_tag("h3", table.title)}<div class="{css_class}"><table>{body}</table></div>'


def _result(plan: Plan) -> list[str]:
    parts = [_facts(text_tables.result_facts(plan))]
    on_the_bound = " ".join([bound_sentence(plan), *bound_notes(plan)])
    parts += [_tag("p", text) for text in (pit_bound_sentence(plan), left_sentence(plan), on_the_bound) if text]
    if returns := study_tables.finance_facts(plan):
        parts.append(_tag("h3", "Returns") + _facts(returns))
        parts += [_tag("p", text) for text in (*study_tables.finance_notes(plan), FINANCE_DOES_NOT_STEER)]
    if minability := text_tables.minability_facts(plan):
        parts.append(_tag("h3", "Minability") + _facts(minability))
    return [*parts, _sentences(plan.warnings, "warnings")]


def _assumptions(project: Project) -> list[str]:
    parts = [
        _facts(text_tables.model_facts(project) + text_tables.slope_facts(project)),
        _sentences(project.model.assumptions, "assumed"),
    ]
    if project.model.reconciliation:
        parts.append(_table(text_tables.reconciliation(project)))
    parts.append(_tag("h3", "Settings") + _tag("pre", project_text(project, flat=True)))
    return parts


def _tables(plan: Plan) -> list[str]:
    tables = []
    if plan.shell_rows:
        tables.append(text_tables.shells(plan))
    if plan.pushback_rows:
        tables.append(text_tables.pushbacks(plan))
    if plan.period_rows:
        tables.append(text_tables.periods(plan))
    for name, make in study_tables.TABLES.items():
        if not study_tables.why_not(name, plan):
            tables += study_tables.in_parts(make(plan), _MOST_COLUMNS)
    if plan.sweep and plan.sweep.rows:
        tables.append(text_tables.scenarios(plan))
    tables.append(text_tables.benches(plan.project))
    return [_table(table) for table in tables]


def _images(images: Iterable[tuple[str, bytes]]) -> list[str]:
    return [
        f'<img alt="{escape(title)}" src="data:image/png;base64,{base64.b64encode(image).decode()}">'
        for title, image in images
    ]


def _views(picture: Picture) -> list[str]:
    """A design has pages of its own, so these keep to the stages before it."""
    scene, view = picture.scene, picture.view
    if view.family in DESIGN_FAMILIES:
        first = first_view(scene)
        view = replace(view, family=first.family, step=first.step)
    return _images(all_images(scene, view, picture.camera))


def _design(picture: Picture) -> list[str]:
    plan, sheets = picture.scene.plan, picture.reported_designs
    parts = [_tag("p", f"Designed with {design_tables.criteria_sentence(sheets.results[-1].criteria)}.")]
    parts.append(_sentences(plan.project.design_asked.assumptions, "assumed"))
    parts += [_tag("p", note) for note in notes_after_design(plan)]
    parts += map(_table, tables_of_all_designs(plan))
    for result in sheets.results:
        verdict = f"{design_name(result)}: {design_tables.verdict(result)}."
        parts.append(f'<h3 class="verdict {"sound" if result.check.is_sound else "unsound"}">{escape(verdict)}</h3>')
        parts.append(_sentences(result.warnings, "warnings"))
        figures = design_figures(result, sheets, picture.scene, picture.view, picture.camera)
        images = _images(images_of(figures))
        on_scale = _tag("p", "The plan is at its scale only on its own sheet, as a PDF. Here, use its scale bar.")
        parts += [*images[:2], on_scale, *images[2:]]
        total, *others = map(_table, tables_of_design(result))
        parts += [total, _tag("p", f"{design_tables.exchange_sentence(result)}."), *others]
        parts.append(_tag("p", design_tables.tolerance_sentence()))
    return parts


def write_report(request: PictureRequest, path: Path) -> None:
    plan = request.plan
    project = plan.project
    sections = {
        "Result": _result(plan),
        "Design": _design(request.picture) if plan.design else [],
        "Assumptions": _assumptions(project),
        "Tables": _tables(plan),
        "Views": _views(request.picture),
    }
    subtitle = [headline(plan), f"Highwall {version('highwall')}", date.today().isoformat()]
    lines = [
        '<!doctype html><html lang="en"><head><meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        _tag("title", project.name),
        f"<style>{(WEB / 'report.css').read_text(encoding='utf-8')}</style></head><body>",
        _tag("h1", project.name) + _tag("p", " · ".join(part for part in subtitle if part)),
        _tag("p", returns_line(plan)) if plan.finance else "",
        *(_tag("h2", title) + "\n".join(parts) for title, parts in sections.items() if parts),
        "</body></html>\n",
    ]
    path.write_text("\n".join(lines), encoding="utf-8")
