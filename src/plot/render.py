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
OBSERVABLES = {"F2": "F_2", "FL": "F_L", "sigma_r": r"\sigma_r"}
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
            if curve["fitted"] and not envelope:
                label += ", with the errors of the fit"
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
    several = len(panel["curves"]) > len({curve["parton"] for curve in panel["curves"]})
    with_ratio = several or panel["curves"][0]["fitted"]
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
        bottom.set(
            ylabel="ratio to first" if several else "relative error",
            ylim=(max(0, min(low, 1) - margin), max(high, 1) + margin),
        )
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


def observable_label(name: str) -> str:
    flavour = name[-1] if name[-1] in "cb" else ""
    return f"${OBSERVABLES[name.removesuffix(flavour)]}" + (
        rf"^{{{flavour}\bar {flavour}}}$" if flavour else "$"
    )


def draw_data(figure: Any, panel: Json) -> None:
    """A block for each Q², side by side. Inside a block, ln x rises over the range of all the data."""
    sets, x, q2, data, error, theory = np.array(panel["points"]).T
    scales, block = np.unique(q2, return_inverse=True)
    across = np.log(x / x.min()) / (np.log(x.max() / x.min()) or 1)
    position = block + 0.1 + 0.8 * across
    main, pulls = figure.subplots(2, 1, sharex=True, gridspec_kw={"height_ratios": [3, 1]})
    for colour, index in enumerate(np.unique(sets)):
        own = sets == index
        about = panel["sets"][int(index)]
        label = rf" {literal(about['name'])}: $\chi^2$ = {about['chi2']:.0f} for {about['points']}"
        style = {"color": f"C{colour}", "marker": "o", "ms": 2.2, "ls": ""}
        main.errorbar(position[own], data[own], error[own], elinewidth=0.6, label=label, **style)
        pulls.plot(position[own], (data[own] - theory[own]) / error[own], **style)
        for one in np.unique(block[own]):
            line = np.flatnonzero(own & (block == one))
            line = line[np.argsort(x[line])]
            main.plot(
                position[line], theory[line], "-" if len(line) > 1 else "_", color="k", lw=0.7, zorder=3
            )
    status = "" if panel["status"] == "converged" else f" ({panel['status']})"
    main.set(
        ylabel=observable_label(panel["observable"]),
        title=rf"Shifted data, and the fit in black: $\chi^2$ = {panel['chi2']:.0f}"
        f" for {panel['total']} points{status}",
    )
    main.legend(fontsize="small", ncol=2)
    pulls.axhspan(-1, 1, color="0.9")
    every = -(-len(scales) // 32)
    pulls.set_xticks(np.arange(len(scales))[::every] + 0.5, [f"{scale:g}" for scale in scales[::every]])
    pulls.set_xticks(np.arange(len(scales) + 1), minor=True)
    pulls.set(
        xlabel=f"$Q^2$ [GeV$^2$]. In each block, $x$ rises from {x.min():.2g} to {x.max():.2g}",
        ylabel="pull",
        xlim=(0, len(scales)),
    )
    for axes in (main, pulls):
        axes.grid(which="minor", axis="x", lw=0.4)
        axes.tick_params(axis="x", which="both", length=0)


def main() -> None:
    spec = json.load(sys.stdin.buffer)
    matplotlib.rcdefaults()  # A user's settings could hand the labels to LaTeX.
    matplotlib.rcParams.update({"svg.fonttype": "none", "axes.titlesize": "medium"})
    panels = spec["panels"]
    wide = len(spec["data"])
    columns = 2 if wide else min(len(panels), 2)
    rows = wide - (-len(panels) // columns)
    figure = Figure(figsize=(6 * columns, 4.5 * rows), layout="constrained")
    cells = figure.add_gridspec(rows, columns)
    for row, panel in enumerate(spec["data"]):
        draw_data(figure.add_subfigure(cells[row, :]), panel)
    for i, panel in enumerate(panels):
        part = figure.add_subfigure(cells[wide + i // columns, i % columns])
        if panel["view"] == "map":
            draw_map(part, panel)
        else:
            draw_curves(part, panel, spec["envelope"])
    if spec["title"]:
        figure.suptitle(literal(spec["title"]))
    figure.savefig(sys.stdout.buffer, format=spec["format"], dpi=110)


main()
