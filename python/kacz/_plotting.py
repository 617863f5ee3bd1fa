"""A report's figures in Matplotlib."""
from __future__ import annotations

from typing import Any

import matplotlib.pyplot as plt  # type: ignore
import numpy as np
from matplotlib import colors, ticker

_MARKERS = "os^Dv<>p"
_STYLES = {"line": "-", "dashed": "--", "points": "none", "line-points": "-"}
_MOST_TICKS = 13
_MOST_DECADES = 12


def _literal(text: str) -> str:
    """Keep a text from being read as mathematics."""
    return text.replace("$", r"\$")


def _drawable(values: Any, logarithmic: bool) -> Any:
    least = 1e-300 if logarithmic else -1e150
    return np.where((values > least) & (values < 1e150), values, np.nan)


def _draw_series(ax: Any, figure: dict[str, Any]) -> None:
    lines, labels = [], []
    for series in figure["series"]:
        x = _drawable(series["x"], figure["log_x"])
        y, low, high = (_drawable(series[key], figure["log_y"])
                        for key in ("y", "low", "high"))
        if len(low) > 0:
            ax.fill_between(x, low, high, color=series["colour"], alpha=0.18,
                            linewidth=0)
        marked = series["style"].endswith("points")
        label = _literal(series["label"])
        line, = ax.plot(
            x, y, color=series["colour"], linestyle=_STYLES[series["style"]],
            marker=_MARKERS[series["order"] % len(_MARKERS)] if marked else "",
            markersize=(2 if len(x) > 400 else 4) * (1 + series["depth"] / 2),
            linewidth=1.5 + 2 * series["depth"], label=label)
        if label:
            lines.append(line)
            labels.append(" " + label if label.startswith("_") else label)
    if figure["heat_map"] is None and len(lines) > 6:
        ax.legend(lines, labels, loc="upper left", bbox_to_anchor=(1, 1),
                  fontsize="small")
    elif lines:
        ax.legend(lines, labels, fontsize="small")


def _draw_levels(ax: Any, heat: dict[str, Any]) -> Any:
    """Give each decade one shade, so that their borders are level curves."""
    decades = np.log10(np.maximum(heat["values"][::-1], 1e-300))
    top = np.ceil(decades.max())
    bottom = np.clip(np.floor(decades.min()), top - _MOST_DECADES, top - 2)
    grid = np.linspace(-heat["reach"], heat["reach"], len(decades))
    levels = np.arange(bottom, top + 0.1, 1 if top - bottom > 5 else 0.25)
    return ax.contourf(grid, grid, np.maximum(decades, bottom), levels,
                       cmap="gray", vmin=1.4 * bottom - 0.4 * top)


def _draw_cells(ax: Any, heat: dict[str, Any]) -> Any:
    values = _drawable(heat["values"], heat["logarithmic"])
    logarithmic = heat["logarithmic"] and np.isfinite(values).any()
    for axis, labels in (ax.xaxis, heat["x_ticks"]), (ax.yaxis,
                                                      heat["y_ticks"]):
        axis.set_major_locator(ticker.MaxNLocator(integer=True))
        if labels:
            places = range(0, len(labels), -(-len(labels) // _MOST_TICKS))
            axis.set_ticks(places, [_literal(labels[i]) for i in places])
    return ax.imshow(values, aspect="auto", interpolation="nearest",
                     norm=colors.LogNorm() if logarithmic else None)


def draw(figure: dict[str, Any], ax: Any) -> Any:
    """Draw a figure into an axis, or into a new one."""
    if ax is None:
        ax = plt.figure(figsize=(7, 4.2), constrained_layout=True).gca()
    heat = figure["heat_map"]
    if heat is None:
        ax.set(xscale="log" if figure["log_x"] else "linear",
               yscale="log" if figure["log_y"] else "linear")
        ax.grid(True, color="#dddddd")
    elif heat["reach"] > 0:
        ax.figure.colorbar(_draw_levels(ax, heat), ax=ax,
                           label="log10 of " + _literal(heat["label"]))
    else:
        ax.figure.colorbar(_draw_cells(ax, heat), ax=ax,
                           label=_literal(heat["label"]))
    _draw_series(ax, figure)
    if figure["x_mark"] is not None:
        ax.axvline(figure["x_mark"], color="#555555", linestyle=":")
    if figure["square"]:
        ax.set_aspect("equal")
    ax.set(title=_literal(figure["title"]), xlabel=_literal(figure["x_label"]),
           ylabel=_literal(figure["y_label"]))
    return ax
