"""Draws a figure: JSON from figure.cpp on standard input, the image on standard output."""

import json
import sys
from typing import Any

try:
    import matplotlib
    import numpy as np
    from matplotlib.colors import LogNorm
    from matplotlib.figure import Figure
except ImportError:
    sys.exit(77)  # Tells the caller to try another Python.

Json = dict[str, Any]

AXIS_LABELS = {"x": "$x$", "kt": "$k_t$ [GeV]", "p": "$p$ [GeV]"}
DENSITY_LABEL = r"$x\,\mathcal{A}(x, k_t^2, p)$ [GeV$^{-2}$]"
DECADES = 9  # The most that an axis shows below the peak.


def literal(text: str) -> str:
    """A user's text, kept from being read as mathematics."""
    printable = "".join(c if c.isprintable() else " " for c in text)
    return printable.replace("$", r"\$")


def cut_text(panel: Json) -> str:
    parts = {
        "x": f"$x$ = {panel['x']:.4g}",
        "kt": f"$k_t$ = {panel['kt2'] ** 0.5:.4g} GeV",
        "p": f"$p$ = {panel['p']:.4g} GeV",
    }
    return ",  ".join(text for view, text in parts.items() if view != panel["view"])


def bands(curves: list[Json], envelope: bool) -> list[Json]:
    """Each line to draw, with its band and the line that its ratio refers to."""
    partons = list(dict.fromkeys(curve["parton"] for curve in curves))
    lines = []
    for parton in partons:
        own = [curve for curve in curves if curve["parton"] == parton]
        values = np.array([curve["value"] for curve in own])
        for curve, value in zip(own[:1] if envelope else own, values, strict=False):
            label = literal(curve["label"]) + (f": {parton}" if partons != ["gluon"] else "")
            low, high = value - curve["error"], value + curve["error"]
            if envelope:
                label += f", with the envelope of {len(own)}"
                low, high = values.min(axis=0), values.max(axis=0)
            lines.append({"label": label, "value": value, "low": low, "high": high, "base": values[0]})
    return lines


def draw_line(axes: Any, positions: Any, line: Json, divisor: Any, index: int) -> Any:
    colour = f"C{index}"
    shown = np.where(line["value"] > 0, 1 / np.where(divisor > 0, divisor, np.nan), np.nan)
    axes.fill_between(positions, line["low"] * shown, line["high"] * shown, color=colour, alpha=0.3, lw=0)
    return axes.plot(positions, line["value"] * shown, color=colour, lw=1.3)[0]


def draw_curves(figure: Any, panel: Json, envelope: bool) -> None:
    positions = np.array(panel["positions"]) ** (0.5 if panel["view"] == "kt" else 1)
    lines = bands(panel["curves"], envelope)
    with_ratio = len(panel["curves"]) > len({curve["parton"] for curve in panel["curves"]})
    rows = figure.add_gridspec(2, 1, height_ratios=[3, 1]) if with_ratio else figure.add_gridspec(1, 1)
    main = bottom = figure.add_subplot(rows[0])
    handles = [draw_line(main, positions, line, np.ones_like(positions), i) for i, line in enumerate(lines)]
    main.set(xscale="log", ylabel=DENSITY_LABEL, title=cut_text(panel))
    main.legend(handles, [" " + line["label"] for line in lines], fontsize="small")

    values = np.array([line["value"] for line in lines])
    visible = values > values.max() / 10**DECADES
    if visible.any():
        main.set_yscale("log")
        main.set_ylim(values[visible].min() / 1.5, values.max() * 1.5)
        used = positions[visible.any(axis=0)]
        if used[0] < used[-1]:
            main.set_xlim(used[0], used[-1])
    else:
        main.text(0.5, 0.3, "the density is zero here", ha="center", transform=main.transAxes)

    if with_ratio:
        bottom = figure.add_subplot(rows[1], sharex=main)
        main.tick_params(labelbottom=False)
        ratios = [1.0]
        for i, line in enumerate(lines):
            draw_line(bottom, positions, line, line["base"], i)
            kept = visible[i] & (line["base"] > 0)
            ratios += [*(line["low"][kept] / line["base"][kept]), *(line["high"][kept] / line["base"][kept])]
        low, high = np.percentile(ratios, [4, 96])  # A noisy tail must not set the range.
        margin = 0.25 * (high - low) + 0.01
        bottom.set(ylabel="ratio to first", ylim=(max(0, min(low, 1) - margin), max(high, 1) + margin))
    bottom.set_xlabel(AXIS_LABELS[panel["view"]])


def draw_map(figure: Any, panel: Json) -> None:
    axes = figure.add_subplot()
    rows = np.array(panel["rows"])
    peak = rows.max() or 1.0
    floor = peak / 1e5
    kts = np.sqrt(panel["kt2s"])
    mesh = axes.pcolormesh(
        panel["xs"],
        kts,
        np.ma.masked_less(rows, floor),
        norm=LogNorm(floor, peak),
        shading="nearest",
        rasterized=True,
    )
    title = f"{literal(panel['label'])}: {panel['parton']},  $p$ = {panel['p']:.4g} GeV"
    axes.set(xscale="log", yscale="log", xlabel=AXIS_LABELS["x"], ylabel=AXIS_LABELS["kt"], title=title)
    axes.set_xlim(panel["xs"][0], panel["xs"][-1])
    used = kts[(rows >= floor).any(axis=1)]
    if len(used) > 1:
        axes.set_ylim(used[0], used[-1])
    figure.colorbar(
        mesh, cax=axes.inset_axes((1.02, 0, 0.04, 1)), label=r"$k_t^2\;x\,\mathcal{A}(x, k_t^2, p)$"
    )


def main() -> None:
    spec = json.load(sys.stdin.buffer)
    matplotlib.rcdefaults()  # A user's settings could hand the labels to LaTeX.
    matplotlib.rcParams.update({"svg.fonttype": "none", "axes.titlesize": "medium"})
    panels = spec["panels"]
    columns = min(len(panels), 2)
    rows = -(-len(panels) // columns)
    figure = Figure(figsize=(6 * columns, 4.5 * rows), layout="constrained")
    parts = figure.subfigures(rows, columns, squeeze=False).ravel()
    for part, panel in zip(parts, panels, strict=False):
        if panel["view"] == "map":
            draw_map(part, panel)
        else:
            draw_curves(part, panel, spec["envelope"])
    if spec["title"]:
        figure.suptitle(literal(spec["title"]))
    figure.savefig(sys.stdout.buffer, format=spec["format"], dpi=110)


main()
