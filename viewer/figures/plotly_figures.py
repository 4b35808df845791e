"""Figures as Plotly's JSON, for the page."""

import base64
import html
import io
import math
from typing import Any

import numpy as np
from PIL import Image

from viewer.figures.shapes import INK, Absent, Chart, Drawing, FloatingBar, Series, Stroke, Text, Tornado, Waterfall
from viewer.scene import palette

Json = dict[str, Any]

_MOST_TINTS = 200
"""Only so many shells or periods get their colour under the axis."""


def _escaped(text: str) -> str:
    """Plotly reads tags and links in any label, and `%{...}` in a hover label."""
    return html.escape(text, quote=False).replace("%{", "%\u200b{")


def to_plotly(figure: Chart | Tornado | Waterfall | Drawing | Absent, dark: bool, revision: str = "") -> Json:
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
    if isinstance(figure, Chart):
        data = [_series_trace(figure, series, theme) for series in figure.series]
        if figure.right_ticks:  # Plotly draws no axis that has no trace.
            data.append({"x": [None], "y": [None], "yaxis": "y2", "showlegend": False, "hoverinfo": "skip"})
        layout |= _chart_layout(figure, theme)
    elif isinstance(figure, Tornado):
        data = _tornado_traces(figure)
        layout |= _tornado_layout(figure, theme)
    elif isinstance(figure, Waterfall):
        data = _waterfall_traces(figure, theme)
        layout |= _waterfall_layout(figure, theme)
    else:
        data = _drawing_traces(figure, theme)
        layout |= _drawing_layout(figure, theme)
    return {"data": data, "layout": layout}


def _themed(colour: str, theme: palette.Theme) -> str:
    return theme.ink if colour == INK else colour


def _axis(title: str, theme: palette.Theme, **more: Any) -> Json:
    common = {"automargin": True, "gridcolor": theme.rule, "zerolinecolor": theme.rule, "tickfont": {"size": 10}}
    return {"title": {"text": _escaped(title), "standoff": 4, "font": {"size": 11}}, **common, **more}


def _upright_line(x: float, **style: Any) -> Json:
    return {"type": "line", "x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": 1, "line": style}


def _series_trace(chart: Chart, series: Series, theme: palette.Theme) -> Json:
    colour = _themed(series.colour, theme)
    trace: Json = {"name": _escaped(series.name), "x": chart.x, "y": series.y, "yaxis": "y2" if series.right else "y"}
    if series.kind == "bar":
        return trace | {"type": "bar", "marker": {"color": colour}}
    if series.kind == "range":
        return trace | _range_trace(chart.floating_bars(series), colour)
    if series.kind == "star":
        marker = {"color": colour, "symbol": "star", "size": 12, "line": {"color": theme.paper, "width": 1}}
        return trace | {"mode": "markers", "marker": marker, "showlegend": False, "hoverinfo": "skip"}
    if series.kind == "steps":
        return trace | {"mode": "lines+markers", "line": {"color": colour, "shape": "hv"}, "marker": {"size": 4}}
    if series.kind == "limit":  # Each period's limit runs from one edge of the period to the other.
        return trace | {
            "x": [edge for x in chart.x for edge in (x - 0.5, x + 0.5)],
            "y": [end for y in series.y for end in (y, y)],
            "mode": "lines",
            "line": {"color": colour, "dash": "dash", "width": 1.5},
            "hoverinfo": "skip",
        }
    mode = "lines+markers" if None in series.y or len(chart.x) == 1 else "lines"  # A lone point draws no line.
    return trace | {"mode": mode, "line": {"color": colour, "width": 2}, "marker": {"size": 5}}


def _range_trace(bars: list[FloatingBar], colour: str) -> Json:
    return {
        "type": "bar",
        "x": [bar.x for bar in bars],
        "offset": [bar.left - bar.x for bar in bars],
        "width": [bar.width for bar in bars],
        "base": [bar.bottom for bar in bars],
        "y": [bar.height for bar in bars],
        "hovertext": [_escaped(bar.note) for bar in bars],
        "hovertemplate": "%{hovertext}<extra></extra>",
        "marker": {"color": colour},
    }


def _chart_shapes(chart: Chart, theme: palette.Theme) -> list[Json]:
    """A strip of colour under each step, a frame around the selected one, and the dividers."""

    def box_at(step: float, **style: Any) -> Json:
        return {"type": "rect", "x0": step - 0.5, "x1": step + 0.5, "yref": "paper", "line": {"width": 0}, **style}

    under_axis = {"ysizemode": "pixel", "yanchor": 0, "y0": -7, "y1": -2}
    tinted = chart.tinted_steps[:_MOST_TINTS]
    shapes = [box_at(step, fillcolor=tint, **under_axis) for step, tint in tinted]
    if chart.selected:
        frame = {"color": "#2b7fd4", "width": 1.5}
        shapes.append(
            box_at(chart.selected, y0=0, y1=1, fillcolor="rgba(43,127,212,0.15)", line=frame, name="selected")
        )
    shapes += [_upright_line(x, color=theme.ink, width=1, dash="dot") for x in chart.dividers]
    return shapes


def _divider_label(x: float, text: str) -> Json:
    place = {"x": x, "y": 1, "yref": "paper", "xanchor": "right", "yanchor": "bottom"}
    return {"text": text, **place, "showarrow": False, "font": {"size": 10}, "borderpad": 0}


def _chart_layout(chart: Chart, theme: palette.Theme) -> Json:
    x_axis = _axis(chart.x_title, theme, showgrid=False, fixedrange=True, zeroline=False)
    if chart.family:
        x_axis |= {"range": [chart.x[0] - 0.5, chart.x[-1] + 0.52], "dtick": len(chart.x) // 13 + 1}
        x_axis |= {"ticks": "outside", "ticklen": 7, "tickcolor": theme.paper}  # Unseen ticks make room for the tints.
    both_y = {"fixedrange": True, "hoverformat": ",.4~r"}
    range_mode = "tozero" if chart.starts_at_zero else "normal"
    layout: Json = {
        "xaxis": x_axis,
        "yaxis": _axis(chart.y_title, theme, rangemode=range_mode, **both_y),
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
        "shapes": _chart_shapes(chart, theme),
        "annotations": [_divider_label(x, text) for x, text in chart.dividers.items()],
    }
    if chart.right_title:
        on_the_right = {"overlaying": "y", "side": "right", "showgrid": False, "tickmode": "auto"}
        layout["yaxis2"] = _axis(chart.right_title, theme, rangemode="tozero", **on_the_right, **both_y)
    if chart.right_ticks:
        ticks = {"tickmode": "array", "tickvals": list(chart.right_ticks), "ticktext": list(chart.right_ticks.values())}
        layout["yaxis2"] |= {"matches": "y", "rangemode": "normal", "zeroline": False, **ticks}
        layout["yaxis"] |= {"tickformat": ",~f", "zeroline": False}
    return layout


def _tornado_traces(tornado: Tornado) -> list[Json]:
    """Bars from the base value to each swing's low end, and to its high end."""
    swings = tornado.swings

    def bars(ends: list[float], levels: list[str], colour: str) -> Json:
        return {
            "type": "bar",
            "orientation": "h",
            "base": tornado.base,
            "x": [end - tornado.base for end in ends],
            "y": [_escaped(swing.name) for swing in swings],
            "width": 0.6,
            "text": [_escaped(level) for level in levels],
            "textposition": "outside",
            "marker": {"color": colour},
            "hovertemplate": "%{x:,.4~r}<extra></extra>",
        }

    return [
        bars([swing.low for swing in swings], [swing.low_at for swing in swings], palette.FALL),
        bars([swing.high for swing in swings], [swing.high_at for swing in swings], palette.RISE),
    ]


def _tornado_layout(tornado: Tornado, theme: palette.Theme) -> Json:
    return {
        "xaxis": _axis(tornado.x_title, theme, range=tornado.span, fixedrange=True),
        "yaxis": _axis("", theme, autorange="reversed", type="category", fixedrange=True),
        "shapes": [_upright_line(tornado.base, color=theme.ink, width=1)],
        "barmode": "overlay",
        "showlegend": False,
    }


def _waterfall_traces(waterfall: Waterfall, theme: palette.Theme) -> list[Json]:
    """The bars, and their amounts. Each is placed by its number, since two may have one name."""
    bars = waterfall.bars
    rows = list(range(len(bars)))
    amounts = [_escaped(bar.text) for bar in bars]
    return [
        {
            "type": "bar",
            "orientation": "h",
            "y": rows,
            "base": [bar.start for bar in bars],
            "x": [bar.end - bar.start for bar in bars],
            "width": 0.7,
            "marker": {"color": [bar.colour for bar in bars]},
            "hovertext": [_escaped(f"{bar.name}: {bar.text}") for bar in bars],
            "hovertemplate": "%{hovertext}<extra></extra>",
        },
        {
            "mode": "text",
            "y": rows,
            "x": [max(bar.start, bar.end) for bar in bars],
            "text": [f"\u00a0{amount}" for amount in amounts],
            "textposition": "middle right",
            "textfont": {"size": 10, "color": theme.ink},
            "cliponaxis": False,
            "hoverinfo": "skip",
        },
    ]


def _waterfall_layout(waterfall: Waterfall, theme: palette.Theme) -> Json:
    bars = waterfall.bars
    names = [f"<b>{_escaped(bar.name)}</b>" if bar.is_total else _escaped(bar.name) for bar in bars]
    rows = {"tickmode": "array", "tickvals": list(range(len(bars))), "ticktext": names, "ticklabelstandoff": 4}
    link = {"type": "line", "layer": "below", "line": {"color": palette.BLANK, "width": 1}}
    return {
        "xaxis": _axis(waterfall.x_title, theme, range=waterfall.span, fixedrange=True),
        "yaxis": _axis("", theme, range=[len(bars) - 0.5, -0.5], fixedrange=True, showgrid=False, zeroline=False)
        | rows,
        "shapes": [
            link | {"x0": bar.end, "x1": bar.end, "y0": row, "y1": row + 1} for row, bar in enumerate(bars[:-1])
        ],
        "showlegend": False,
    }


def _image_trace(drawing: Drawing) -> Json:
    png = io.BytesIO()
    Image.fromarray(drawing.image).save(png, "png", compress_level=1)
    source = f"data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}"
    left, bottom = drawing.corner
    dx, dy = drawing.step
    first_centre = {"x0": left + dx / 2, "y0": bottom + dy / 2}
    return {"type": "image", "source": source, **first_centre, "dx": dx, "dy": dy, "hoverinfo": "none"}


def _stroke_trace(stroke: Stroke, theme: palette.Theme) -> Json:
    def with_gaps(coordinates: list[float]) -> list[float | None]:
        return [None if math.isnan(coordinate) else coordinate for coordinate in coordinates]

    x, y = np.round(stroke.points.T, 3).tolist()
    dash = "dash" if stroke.dashed else "solid"
    line = {"color": _themed(stroke.colour, theme), "width": stroke.width, "dash": dash, "simplify": False}
    return {"x": with_gaps(x), "y": with_gaps(y), "mode": "lines", "line": line, "hoverinfo": "skip"}


def _texts_trace(texts: list[Text], theme: palette.Theme) -> Json:
    return {
        "x": [float(text.x) for text in texts],
        "y": [float(text.y) for text in texts],
        "mode": "text",
        "text": [_escaped(text.text) for text in texts],
        "textfont": {"size": 9, "color": [_themed(text.colour, theme) for text in texts]},
        "hoverinfo": "skip",
    }


def _boxed_label(text: Text) -> Json:
    return {
        "x": float(text.x),
        "y": float(text.y),
        "text": _escaped(text.text),
        "font": {"size": 9, "color": text.colour},
        "showarrow": False,
        "bgcolor": "rgba(255,255,255,0.85)",
        "borderpad": 0,
    }


def _drawing_traces(drawing: Drawing, theme: palette.Theme) -> list[Json]:
    traces = [_image_trace(drawing), *(_stroke_trace(stroke, theme) for stroke in drawing.strokes)]
    if unboxed := [text for text in drawing.texts if not text.boxed]:
        traces.append(_texts_trace(unboxed, theme))
    return traces


def _drawing_layout(drawing: Drawing, theme: palette.Theme) -> Json:
    left, right, bottom, top = map(float, drawing.focus or drawing.extent)
    both_axes = {
        "visible": bool(drawing.x_title),
        "tickformat": ",~f",
        "zeroline": False,
        "nticks": 6,
        "constrain": "range",
    }
    return {
        "xaxis": _axis(drawing.x_title, theme, range=[left, right], **both_axes),
        "yaxis": _axis(drawing.y_title, theme, range=[bottom, top], scaleanchor="x", **both_axes),
        "annotations": [_boxed_label(text) for text in drawing.texts if text.boxed],
        "showlegend": False,
        "dragmode": "pan",
        "hovermode": "closest",
    }
