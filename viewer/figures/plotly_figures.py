"""Figures as Plotly's JSON, for the page."""

import base64
import html
import io
from typing import Any

import numpy as np
from PIL import Image

from viewer.figures.shapes import INK, Absent, Chart, Drawing, Series, Tornado
from viewer.scene import palette

Json = dict[str, Any]


def _text(text: str) -> str:
    """Plotly reads tags and links in any label, and `%{...}` in a hover label."""
    return html.escape(text, quote=False).replace("%{", "%\u200b{")


def to_plotly(figure: Chart | Tornado | Drawing | Absent, dark: bool, revision: str = "") -> Json:
    """The user's zoom is kept for as long as `revision` stays the same."""
    theme = palette.theme(dark)
    layout: Json = {
        "font": {"family": "Roboto, sans-serif", "size": 11, "color": theme.ink},
        "paper_bgcolor": theme.paper,
        "plot_bgcolor": theme.paper,
        "margin": {"l": 8, "r": 8, "t": 8, "b": 8},
        "uirevision": revision,
    }
    if isinstance(figure, Absent):
        return {"data": [], "layout": layout | {"xaxis": {"visible": False}, "yaxis": {"visible": False}}}
    draw: Any = {Chart: _chart, Tornado: _tornado, Drawing: _drawing}[type(figure)]
    data, more = draw(figure, theme)
    return {"data": data, "layout": layout | more}


def _axis(title: str, theme: palette.Theme, **more: Any) -> Json:
    common = {"automargin": True, "gridcolor": theme.rule, "zerolinecolor": theme.rule, "tickfont": {"size": 10}}
    return {"title": {"text": _text(title), "standoff": 4, "font": {"size": 11}}, **common, **more}


def _trace(chart: Chart, series: Series, theme: palette.Theme) -> Json:
    colour = theme.ink if series.colour == INK else series.colour
    trace: Json = {"name": _text(series.name), "x": chart.x, "y": series.y, "yaxis": "y2" if series.right else "y"}
    if series.kind == "bar":
        return trace | {"type": "bar", "marker": {"color": colour}}
    if series.kind == "star":
        marker = {"color": colour, "symbol": "star", "size": 12, "line": {"color": theme.paper, "width": 1}}
        return trace | {"mode": "markers", "marker": marker, "showlegend": False, "hoverinfo": "skip"}
    if series.kind == "steps":
        return trace | {"mode": "lines+markers", "line": {"color": colour, "shape": "hv"}, "marker": {"size": 4}}
    if series.kind == "limit":
        edges = {"x": [x + side for x in chart.x for side in (-0.5, 0.5)], "y": [y for y in series.y for _ in "ab"]}
        return (
            trace
            | edges
            | {"mode": "lines", "line": {"color": colour, "dash": "dash", "width": 1.5}, "hoverinfo": "skip"}
        )
    return trace | {"mode": "lines" if len(chart.x) > 1 else "markers", "line": {"color": colour, "width": 2}}


def _chart(chart: Chart, theme: palette.Theme) -> tuple[list[Json], Json]:
    def band(centre: float, half: float, **style: Any) -> Json:
        return {
            "type": "rect",
            "x0": centre - half,
            "x1": centre + half,
            "yref": "paper",
            "line": {"width": 0},
            **style,
        }

    strip = {"ysizemode": "pixel", "yanchor": 0, "y0": -7, "y1": -2}
    shapes = [band(x, 0.5, fillcolor=tint, **strip) for x, tint in zip(chart.x[:200], chart.tints, strict=False)]
    if chart.selected:
        frame = {"color": "#2b7fd4", "width": 1.5}
        shapes.append(
            band(chart.selected, 0.5, y0=0, y1=1, fillcolor="rgba(43,127,212,0.15)", line=frame, name="selected")
        )
    notes = []
    for x, name in chart.dividers.items():
        line = {"color": theme.ink, "width": 1, "dash": "dot"}
        shapes.append({"type": "line", "x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": 1, "line": line})
        notes.append(
            {
                "text": name,
                "x": x,
                "y": 1,
                "yref": "paper",
                "xanchor": "right",
                "yanchor": "bottom",
                "showarrow": False,
                "font": {"size": 10},
                "borderpad": 0,
            }
        )
    steps: Json = {}
    if chart.family:
        steps = {
            "range": [0.5, len(chart.x) + 0.52],
            "dtick": len(chart.x) // 13 + 1,
            "ticks": "outside",
            "ticklen": 7,
            "tickcolor": theme.paper,
        }
    layout = {
        "xaxis": _axis(chart.x_title, theme, showgrid=False, fixedrange=True, zeroline=False, **steps),
        "yaxis": _axis(
            chart.y_title,
            theme,
            rangemode="normal" if chart.series[0].kind == "steps" else "tozero",
            fixedrange=True,
            hoverformat=",.4~r",
        ),
        "barmode": "relative",
        "bargap": 0.18,
        "hovermode": "x unified",
        "showlegend": True,
        "legend": {
            "orientation": "h",
            "y": 1.05,
            "yanchor": "bottom",
            "x": 0,
            "font": {"size": 10},
            "traceorder": "normal",
            "itemwidth": 30,
        },
        "shapes": shapes,
        "annotations": notes,
    }
    if chart.right_title:
        layout["yaxis2"] = _axis(
            chart.right_title,
            theme,
            overlaying="y",
            side="right",
            showgrid=False,
            rangemode="tozero",
            fixedrange=True,
            tickmode="auto",
            hoverformat=",.4~r",
        )
    return [_trace(chart, series, theme) for series in chart.series], layout


def _tornado(tornado: Tornado, theme: palette.Theme) -> tuple[list[Json], Json]:
    bars = {"type": "bar", "orientation": "h", "base": tornado.base, "width": 0.6, "textposition": "outside"}
    bars |= {"y": [_text(swing.name) for swing in tornado.swings], "hovertemplate": "%{x:,.4~r}<extra></extra>"}
    ends = (
        (palette.FALL, [(swing.low, swing.low_at) for swing in tornado.swings]),
        (palette.RISE, [(swing.high, swing.high_at) for swing in tornado.swings]),
    )
    data = [
        bars
        | {
            "x": [end - tornado.base for end, _ in side],
            "text": [_text(at) for _, at in side],
            "marker": {"color": colour},
        }
        for colour, side in ends
    ]
    line = {"type": "line", "x0": tornado.base, "x1": tornado.base, "yref": "paper", "y0": 0, "y1": 1}
    return data, {
        "xaxis": _axis(tornado.x_title, theme, range=tornado.span, fixedrange=True),
        "yaxis": _axis("", theme, autorange="reversed", type="category", fixedrange=True),
        "shapes": [line | {"line": {"color": theme.ink, "width": 1}}],
        "barmode": "overlay",
        "showlegend": False,
    }


def _drawing(drawing: Drawing, theme: palette.Theme) -> tuple[list[Json], Json]:
    def colour(name: str) -> str:
        return theme.ink if name == INK else name

    png = io.BytesIO()
    Image.fromarray(drawing.image).save(png, "png", compress_level=1)
    (left, bottom), (dx, dy) = drawing.corner, drawing.step
    source = f"data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}"
    image = {"source": source, "x0": left + dx / 2, "dx": dx, "y0": bottom + dy / 2, "dy": dy}
    data: list[Json] = [{"type": "image", "hoverinfo": "none", **image}]
    for stroke in drawing.strokes:
        x, y = ([None if v != v else v for v in axis] for axis in np.round(stroke.points.T, 3).tolist())
        line = {"color": colour(stroke.colour), "width": stroke.width, "dash": "dash" if stroke.dashed else "solid"}
        data.append({"x": x, "y": y, "mode": "lines", "line": line | {"simplify": False}, "hoverinfo": "skip"})
    if bare := [text for text in drawing.texts if not text.boxed]:
        font = {"size": 9, "color": [colour(text.colour) for text in bare]}
        places = {"x": [float(text.x) for text in bare], "y": [float(text.y) for text in bare]}
        data.append(
            places | {"mode": "text", "text": [_text(t.text) for t in bare], "textfont": font, "hoverinfo": "skip"}
        )
    box = {"showarrow": False, "bgcolor": "rgba(255,255,255,0.85)", "borderpad": 0}
    notes = [
        {
            "x": float(text.x),
            "y": float(text.y),
            "text": _text(text.text),
            "font": {"size": 9, "color": text.colour},
            **box,
        }
        for text in drawing.texts
        if text.boxed
    ]
    frame = [float(edge) for edge in drawing.focus or drawing.extent]
    common = {
        "visible": bool(drawing.x_title),
        "tickformat": ",~f",
        "zeroline": False,
        "nticks": 6,
        "constrain": "range",
    }
    return data, {
        "xaxis": _axis(drawing.x_title, theme, range=frame[:2], **common),
        "yaxis": _axis(drawing.y_title, theme, range=frame[2:], scaleanchor="x", **common),
        "annotations": notes,
        "showlegend": False,
        "dragmode": "pan",
        "hovermode": "closest",
    }
