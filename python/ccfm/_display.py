"""How results show themselves: as a line at a prompt, and as tables and a figure in a notebook."""

import base64
from collections.abc import Iterable, Sequence
from html import escape

from ccfm._core import Config, Fit, FitReport, Result
from ccfm._plot import plot


def _table(head: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def row(tag: str, cells: Sequence[object]) -> str:
        return (
            "<tr>"
            + "".join(f'<{tag} style="text-align: left">{escape(str(one))}</{tag}>' for one in cells)
            + "</tr>"
        )

    body = "".join(row("td", one) for one in rows)
    return f"<table><thead>{row('th', head)}</thead><tbody>{body}</tbody></table>"


def _result_line(result: Result) -> str:
    return f"{', '.join(result.partons)}; {result.chains:,} chains" + (
        "" if result.complete else ", unfinished"
    )


def _report_line(report: FitReport) -> str:
    status = report.status + (f": {report.message}" if report.message else "")
    return f"chi2 = {report.chi2:.1f} for {report.points} points; {status}"


def _report_html(report: FitReport) -> str:
    parameters = [
        (name, f"{one.value:.6g}", "on a bound" if one.at_bound else f"{one.error:.2g}", f"{one.noise:.2g}")
        for name, one in report.parameters.items()
    ]
    return (
        f"<p><b>{escape(_report_line(report))}</b></p>"
        + _table(("parameter", "value", "error from the data", "Monte Carlo noise"), parameters)
        + _table(
            ("data set", "points", "chi2"), [(name, size, f"{chi2:.1f}") for name, size, chi2 in report.sets]
        )
    )


def _result_html(result: Result) -> str:
    axes = (
        ("x", result.x_edges, "bins"),
        ("kt² / GeV²", result.kt2_edges, "bins"),
        ("p / GeV", result.p, "slices"),
    )
    rows = [
        (name, f"{at[0]:.3g}", f"{at[-1]:.3g}", f"{len(at) - (kind == 'bins')} {kind}")
        for name, at, kind in axes
    ]
    report = result.fit_report
    image = plot(result, view="data" if report else "x", labels="this result")._repr_png_()
    return (
        f"<p><b>{escape(_result_line(result))}</b></p>"
        + "".join(f"<p>Warning: {escape(warning)}</p>" for warning in result.warnings)
        + (_report_html(report) if report else _table(("axis", "from", "to", "in"), rows))
        + f'<img alt="A plot of the result" src="data:image/png;base64,{base64.b64encode(image).decode()}">'
    )


def install() -> None:
    """Gives the compiled classes these methods."""
    methods = {
        (Config, "_repr_html_"): lambda config: f"<pre>{escape(config.to_toml())}</pre>",
        (Result, "__repr__"): lambda result: f"<ccfm.Result: {_result_line(result)}>",
        (Result, "_repr_html_"): _result_html,
        (FitReport, "__repr__"): lambda report: f"<ccfm.FitReport: {_report_line(report)}>",
        (FitReport, "_repr_html_"): _report_html,
        (Fit, "__repr__"): lambda fit: f"<ccfm.Fit: {_report_line(fit.report)}>",
        (Fit, "_repr_html_"): lambda fit: (
            _result_html(fit.density) if fit.density else _report_html(fit.report)
        ),
    }
    for (owner, name), method in methods.items():
        setattr(owner, name, method)
