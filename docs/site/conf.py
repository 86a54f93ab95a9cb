"""The settings of Sphinx, which scripts/docs runs."""

import re
import subprocess
from pathlib import Path
from typing import Any

import ccfm
from sphinx.application import Sphinx
from sphinx.config import Config

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent

project = "ccfm"
release = ccfm.__version__
extensions = ["myst_nb", "breathe", "sphinx.ext.autodoc", "sphinxcontrib.katex"]
exclude_patterns = ["site"]

myst_heading_anchors = 3
myst_fence_as_directive = ["math"]
highlight_language = "text"
nb_execution_mode = "force"
nb_execution_in_temp = True
nb_execution_raise_on_error = True
nb_execution_timeout = 1500

breathe_default_project = "ccfm"
breathe_domain_by_extension = {"h": "c"}
autodoc_member_order = "groupwise"

html_theme = "furo"
html_title = f"ccfm {release}"
html_show_copyright = False
html_show_sourcelink = False
# Debian's copy or conda-forge's, so that the site loads nothing from elsewhere.
katex = [*ROOT.glob(".deps/conda/lib/node_modules/katex/dist"), "/usr/share/javascript/katex"]
html_static_path = ["site.css", str(katex[0])]
html_css_files = ["site.css"]
katex_css_path = "katex.min.css"


def read_headers(app: Sphinx, config: Config) -> None:
    """Runs Doxygen, whose XML becomes the reference of C and C++."""
    xml = Path(app.doctreedir) / "xml"
    xml.mkdir(parents=True, exist_ok=True)
    settings = (HERE / "Doxyfile").read_text() + f'XML_OUTPUT = "{xml}"\n'
    subprocess.run(["doxygen", "-"], input=settings, text=True, cwd=ROOT / "include", check=True)
    # Newer Doxygens close the bracket of a function pointer before its name, which Breathe cannot read.
    header = xml / "ccfm_8h.xml"
    closed_early = r"\(\*\)(</type>.*?<argsstring>)"
    header.write_text(re.sub(closed_early, r"(*\1)", header.read_text(), flags=re.DOTALL))
    config.breathe_projects = {"ccfm": str(xml)}


def shorten_signature(*given: Any) -> tuple[str | None, str | None]:
    """Takes pybind11's `self` and its long names of types out of the arguments and the result."""

    def short(text: str | None) -> str | None:
        for long, plain in (
            (r"self: [\w.]+(, )?", ""),
            (r"(typing\.)?Annotated\[numpy.typing.ArrayLike, numpy.float64\]", "ArrayLike"),
            (r"typing.SupportsInt( \| typing.SupportsIndex)?", "int"),
            (r"typing.SupportsFloat( \| typing.SupportsIndex)?", "float"),
            (r"ccfm\._core\.|collections\.abc\.|numpy\.typing\.", ""),
        ):
            text = text and re.sub(long, plain, text)
        return text

    return short(given[-2]), short(given[-1])


def setup(app: Sphinx) -> None:
    app.connect("config-inited", read_headers)
    app.connect("autodoc-process-signature", shorten_signature)
