"""The figures of `ccfm plot`, for programs and notebooks."""

import json
import sys
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Literal

from ccfm import _core


class Plot:
    """A figure, as plot() makes it. A notebook shows it."""

    def __init__(self, content: str) -> None:
        self._content = json.loads(content)

    def save(self, path: str | PathLike[str]) -> None:
        """Writes a .pdf, .png or .svg file."""
        ending = Path(path).suffix.lower()[1:]
        if ending not in ("pdf", "png", "svg"):
            raise _core.Error(f"{path}: a plot's name must end in .pdf, .png or .svg")
        Path(path).write_bytes(self._image(ending))

    def _image(self, ending: str) -> bytes:
        # In another process, which leaves the caller's matplotlib alone.
        return _core._render(json.dumps(self._content | {"format": ending}), sys.executable)

    def _repr_png_(self) -> bytes:
        return self._image("png")


def plot(
    *results: _core.Result,
    view: Literal["all", "x", "kt", "p", "map", "data", "flavours"] = "all",
    x: float | None = None,
    kt2: float | None = None,
    p: float | None = None,
    partons: Sequence[str] = (),
    labels: Sequence[str] = (),
    title: str = "",
    envelope: bool = False,
    math: bool = False,
    spectra: Sequence[str] = (),
    config: _core.Config | None = None,
) -> Plot:
    """Draws results with their bands, and a fit with its data. The keywords are the command's options."""
    partons, labels, spectra = (
        [names] if isinstance(names, str) else list(names) for names in (partons, labels, spectra)
    )
    if len(labels) > len(results):
        raise _core.Error(f"there are {len(labels)} labels for {len(results)} result(s)")
    labelled = [(one, labels[i] if i < len(labels) else f"result {i + 1}") for i, one in enumerate(results)]
    return Plot(_core._figure(labelled, view, x, kt2, p, partons, title, envelope, math, spectra, config))
