"""Draws a figure: JSON from figure.cpp on standard input, the image on standard output."""

import json
import sys
from typing import Any

try:
    import matplotlib
    import numpy as np
    from matplotlib.colors import LogNorm
    from matplotlib.figure import Figure
    from matplotlib.mathtext import MathTextParser
    from matplotlib.ticker import FixedLocator, MaxNLocator, NullLocator
except ImportError:
    sys.exit(77)  # Tells the caller to try another Python.

Json = dict[str, Any]

AXIS_LABELS = {"x": "$x$", "kt": "$k_t$ [GeV]", "p": "$p$ [GeV]"}
DENSITY_LABEL = r"$x\,\mathcal{A}(x, k_t^2, p)$ [GeV$^{-2}$]"
OBSERVABLES = {"F2": "F_2", "FL": "F_L", "sigma_r": r"\sigma_r"}
WIDTH = 12  # Inches, of a figure with more than one panel.
DATA_ROW = 1.5  # The height of a row of data panels.
DECADES = 9  # The most that an axis shows below the peak.


def literal(text: str) -> str:
    """A user's text, kept from being read as mathematics."""
    printable = "".join(c if c.isprintable() else " " for c in text)
    return printable.replace("$", r"\$")


def worded(text: str, math: bool) -> str:
    """A label or a title, in which the user may have asked for mathematics."""
    if not math or "$" not in text:
        return literal(text)
    try:
        MathTextParser("path").parse(text)
    except ValueError as error:
        sys.exit(f"--math: '{text}' cannot be set: {str(error).strip().splitlines()[-1]}")
    return text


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
            label = curve["label"] + (f": {parton}" if partons != ["gluon"] else "")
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


def draw_curves(figure: Any, cell: Any, panel: Json, envelope: bool, heading: str = "") -> None:
    positions = np.array(panel["positions"]) ** (0.5 if panel["view"] == "kt" else 1)
    lines = bands(panel["curves"], envelope)
    several = len(panel["curves"]) > len({curve["parton"] for curve in panel["curves"]})
    with_ratio = several or panel["curves"][0]["fitted"]
    rows = cell.subgridspec(2, 1, height_ratios=[3, 1], hspace=0.06) if with_ratio else cell.subgridspec(1, 1)
    main = bottom = figure.add_subplot(rows[0])
    handles = [draw_line(main, positions, line, np.ones_like(positions), i) for i, line in enumerate(lines)]
    main.set(xscale="log", ylabel=DENSITY_LABEL, title=heading + cut_text(panel))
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


def draw_map(figure: Any, cell: Any, panel: Json) -> None:
    axes = figure.add_subplot(cell.subgridspec(1, 2, width_ratios=[7, 1], wspace=0)[0])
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
    title = f"{panel['label']}: {panel['parton']},  $p$ = {panel['p']:.4g} GeV"
    axes.set(xscale="log", yscale="log", xlabel=AXIS_LABELS["x"], ylabel=AXIS_LABELS["kt"], title=title)
    axes.set_xlim(panel["xs"][0], panel["xs"][-1])
    used = kts[(rows >= floor).any(axis=1)]
    if len(used) > 1:
        axes.set_ylim(used[0], used[-1])
    figure.colorbar(
        mesh, cax=axes.inset_axes((1.02, 0, 0.04, 1)), label=r"$k_t^2\;x\,\mathcal{A}(x, k_t^2, p)$"
    )


def observable_label(name: str) -> str:
    if name.startswith("charged"):
        return r"$\sigma_r^\mathrm{CC}$"
    flavour = name[-1] if name[-1] in "cb" else ""
    if name.removesuffix(flavour) not in OBSERVABLES:
        return literal(name)
    return f"${OBSERVABLES[name.removesuffix(flavour)]}" + (
        rf"^{{{flavour}\bar {flavour}}}$" if flavour else "$"
    )


def scales_of(block: Json) -> Any:
    return np.unique(np.concatenate([one["Q2"] for one in block["sets"]]))


def data_shape(block: Json) -> tuple[int, int]:
    """The rows and columns of the panels in Q²."""
    count = len(scales_of(block))
    columns = min(count, 8 if count > 18 else 6)
    return -(-count // columns), columns


def fit_title(block: Json) -> str:
    status = "" if block["status"] == "converged" else f" ({block['status']})"
    return rf"$\chi^2$ = {block['chi2']:.0f} for {block['total']} points{status}"


def draw_data(figure: Any, cell: Any, block: Json) -> None:
    """A panel for each Q², against x, and below them the pulls. The panels of a row share their ranges."""
    scales = scales_of(block)
    rows, columns = data_shape(block)
    above, below = cell.subgridspec(2, 1, height_ratios=[rows, 0.9], hspace=0.8 / (rows + 0.9))
    cells = above.subgridspec(rows, columns, wspace=0, hspace=0.25)
    sets = [
        {key: np.array(one[key]) for key in ("x", "Q2", "data", "error", "theory")} for one in block["sets"]
    ]
    every = {key: np.concatenate([one[key] for one in sets]) for key in sets[0]}
    styles = [{"color": f"C{i}", "marker": "os^vD"[i % 5], "ms": 2.4, "ls": ""} for i in range(len(sets))]
    for i, scale in enumerate(scales):
        row, column = divmod(i, columns)
        axes = figure.add_subplot(cells[row, column], xscale="log")
        for one, style in zip(sets, styles, strict=True):
            own = np.flatnonzero(one["Q2"] == scale)
            own = own[np.argsort(one["x"][own])]
            if len(own):
                axes.errorbar(one["x"][own], one["data"][own], one["error"][own], elinewidth=0.6, **style)
                line = "-" if len(own) > 1 else "_"
                axes.plot(one["x"][own], one["theory"][own], line, color=style["color"], lw=0.8)
        shared = np.isin(every["Q2"], scales[row * columns : (row + 1) * columns])
        low, high = np.log10([every["x"][shared].min(), every["x"][shared].max()])
        margin = max(0.25 * (high - low), 0.75 - (high - low) / 2)
        axes.set_xlim(10 ** (low - margin), 10 ** (high + margin))
        decades = np.arange(np.ceil(low - 0.6 * margin), high + 0.6 * margin)
        axes.set_ylim(0, 1.3 * max(every["data"][shared].max(), every["theory"][shared].max()))
        axes.xaxis.set_major_locator(FixedLocator(list(10 ** decades[:: 1 + len(decades) // 5])))
        axes.xaxis.set_minor_locator(NullLocator())
        axes.yaxis.set_major_locator(MaxNLocator(4))
        axes.tick_params(direction="in", labelsize="x-small", labelleft=column == 0)
        text = f"$Q^2$ = {scale:g} GeV$^2$"
        axes.text(0.95, 0.95, text, ha="right", va="top", size="x-small", transform=axes.transAxes)
        if column == 0:
            axes.set_ylabel(observable_label(block["quantity"]))
        if i == 0:
            axes.set_title(f"Shifted data, and the fit as lines: {fit_title(block)}", loc="left")
    pulls = figure.add_subplot(below, xscale="log", xlabel="$x$", ylabel="pull")
    pulls.axhspan(-1, 1, color="0.9")
    for about, one, style in zip(block["sets"], sets, styles, strict=True):
        label = rf" {literal(about['name'])}: $\chi^2$ = {about['chi2']:.0f} for {len(one['x'])}"
        pulls.plot(one["x"], (one["data"] - one["theory"]) / one["error"], label=label, **style)
    pulls.set_ylim(pulls.get_ylim()[0], 2.2 * pulls.get_ylim()[1] + 1)
    pulls.legend(fontsize="x-small", ncol=4, loc="upper center", frameon=False)


def draw_spectrum(figure: Any, cell: Any, blocks: list[Json], index: int) -> None:
    """One measured spectrum with each prediction of it, and their ratios to it."""
    rows = cell.subgridspec(2, 1, height_ratios=[2, 1], hspace=0.06)
    main = figure.add_subplot(rows[0], ylabel=r"$d\sigma/dq_T$ [pb/GeV]")
    ratio = figure.add_subplot(rows[1], sharex=main, xlabel="$q_T$ [GeV]", ylabel="ccfm / data")
    measured = blocks[0]["sets"][index]
    low, high, data, error = (np.array(measured[key]) for key in ("qt_min", "qt_max", "data", "error"))
    points = {"xerr": (high - low) / 2, "fmt": "o", "color": "k", "ms": 2.5, "lw": 0.7}
    main.errorbar((low + high) / 2, data, error, label="data", **points)
    ratio.bar(low, 2 * error / data, high - low, 1 - error / data, align="edge", color="0.85")
    steps = np.column_stack([low, high]).ravel()
    for block in blocks:
        own = block["sets"][index]
        label = (
            rf" {block.get('label', 'the fit')} $\times$ {own['factor']:.3f}: $\chi^2$ = {own['chi2']:.1f}"
        )
        main.plot(steps, np.repeat(own["theory"], 2), lw=1.2, label=label)
        ratio.plot(steps, np.repeat(own["theory"] / data, 2), lw=1.2)
    main.set(title=literal(measured["name"]), xlim=(low[0], high[-1]), ylim=(0, 1.4 * data.max()))
    main.tick_params(labelbottom=False)
    main.legend(fontsize="small", frameon=False)
    ratio.use_sticky_edges = False
    ratio.margins(y=0.15)


def by_flavour(panels: list[Json]) -> list[tuple[Json, str]]:
    """A panel for each species in each of these, with its heading."""
    return [
        (panel | {"curves": [one for one in panel["curves"] if one["parton"] == parton]}, f"{parton}:  ")
        for panel in panels
        for parton in dict.fromkeys(curve["parton"] for curve in panel["curves"])
    ]


def main() -> None:
    spec = json.load(sys.stdin.buffer)
    matplotlib.rcdefaults()  # A user's settings could hand the labels to LaTeX.
    matplotlib.rcParams.update({"svg.fonttype": "none", "axes.titlesize": "medium"})
    for panel in spec["panels"] + spec["flavours"] + spec["predictions"]:
        for labelled in panel.get("curves", [panel]):
            labelled["label"] = worded(labelled["label"], spec["math"])
    panels = by_flavour(spec["flavours"]) + [(panel, "") for panel in spec["panels"]]
    blocks = [block for block in spec["data"] if "Q2" in block["sets"][0]]
    spectra = spec["predictions"] or [block for block in spec["data"] if "qt_min" in block["sets"][0]]
    panels[:0] = [({"view": "qt", "index": i}, "") for i in range(len(spectra[0]["sets"]) if spectra else 0)]
    columns = 3 if len(panels) > 4 else min(max(len(panels), 2 * len(blocks), 1), 2)
    heights = [DATA_ROW * (data_shape(block)[0] + 1.6) for block in blocks]
    heights += [4.5 if columns < 3 else 3.8] * -(-len(panels) // columns)
    width, height = WIDTH * (0.5, 1, 1.15)[columns - 1], sum(heights) + 0.4 * bool(spec["title"])
    figure = Figure(figsize=(width, height))
    top = height - 0.4 * bool(spec["title"])

    def place(row: int, column: int = 0, of: int = 1) -> Any:
        """Margins in inches are several times as fast as a layout engine."""
        upper = top - sum(heights[:row])
        return figure.add_gridspec(
            left=column / of + 0.9 / width,
            right=(column + 1) / of - 0.15 / width,
            top=(upper - 0.35) / height,
            bottom=(upper - heights[row] + 0.55) / height,
        )[0]

    for row, block in enumerate(blocks):
        draw_data(figure, place(row), block)
    for i, (panel, heading) in enumerate(panels):
        cell = place(len(blocks) + i // columns, i % columns, columns)
        if panel["view"] == "map":
            draw_map(figure, cell, panel)
        elif panel["view"] == "qt":
            draw_spectrum(figure, cell, spectra, panel["index"])
        else:
            draw_curves(figure, cell, panel, spec["envelope"], heading)
    if spec["title"]:
        figure.suptitle(worded(spec["title"], spec["math"]), y=1 - 0.12 / height)
    figure.savefig(sys.stdout.buffer, format=spec["format"], dpi=110)


main()
