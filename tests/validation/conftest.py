import numpy as np
import pytest
from matplotlib.figure import Figure


class Check:
    """Collects ratios of our values to expected ones. With --plots it draws them."""

    def __init__(self):
        self.series = []

    def within(self, label, positions, values, errors, expected, allowed, largest_error, sigmas=3.5):
        """Each value lies within `sigmas` errors plus the relative difference `allowed`, and is precise."""
        ratio, spread = np.asarray(values) / expected, np.asarray(errors) / expected
        self.series.append((label, positions, ratio, spread, allowed))
        print(f"{label}: largest difference {np.abs(ratio - 1).max():.3%}, largest error {spread.max():.3%}")
        assert spread.max() <= largest_error, "too few chains for the check to fail"
        assert np.all(np.abs(ratio - 1) <= sigmas * spread + allowed), (label, ratio, spread)

    def draw(self, path, title, axis, scale="log"):
        figure = Figure(figsize=(7, 3.4), layout="constrained")
        axes = figure.add_subplot(title=title, xlabel=axis, ylabel="ccfm / expected", xscale=scale)
        allowed = max(series[-1] for series in self.series)
        axes.axhspan(1 - allowed, 1 + allowed, color="0.9")
        axes.axhline(1, color="0.5", lw=0.8)
        for i, (label, positions, ratio, spread, _) in enumerate(self.series):
            shifted = np.asarray(positions) * (1 + 0.05 * i if scale == "log" else 1)
            axes.errorbar(shifted, ratio, spread, fmt="o", ms=2.5, lw=0.8, label=label)
        axes.ticklabel_format(axis="y", useOffset=False)
        figure.legend(fontsize="small", loc="outside right upper")
        figure.savefig(path, dpi=90)


@pytest.fixture
def check(request):
    """The module's FIGURES gives the title and the axis for each test."""
    check = Check()
    yield check
    if directory := request.config.getoption("--plots"):
        name = request.node.name.removeprefix("test_")
        check.draw(request.config.rootpath / directory / f"{name}.png", *request.module.FIGURES[name])
