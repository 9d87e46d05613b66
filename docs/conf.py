"""Settings for Sphinx."""

import re
import textwrap
import warnings

from sphinx_gallery.sorting import ExplicitOrder

import skfima

project = "skfima"
release = skfima.__version__
extensions = ["myst_parser", "numpydoc", "sphinx.ext.autodoc", "sphinx_gallery.gen_gallery"]
exclude_patterns = ["_build"]
default_role = "py:obj"
myst_heading_anchors = 3
autodoc_typehints = "none"
autodoc_member_order = "groupwise"
numpydoc_show_class_members = False
# Estimators link their attributes to the first class that documents them in full, which is ARFIMA.
suppress_warnings = ["ref.python"]
html_theme = "pydata_sphinx_theme"
html_title = "skfima"
html_show_copyright = False
html_show_sourcelink = False
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_sidebars = {"index": []}
# Only the long pages of the reference list their sections, so that elsewhere a line of code fits.
html_theme_options = {"secondary_sidebar_items": {page: ["page-toc"] for page in ("api", "method")}}

FIRST = ["river", "trend_or_break", "sea_temperature", "volatility", "inflation", "prices"]
FIRST += ["hurst_exponent", "gaps"]
sphinx_gallery_conf = {
    "examples_dirs": "../examples/gallery",
    "gallery_dirs": "gallery",
    "filename_pattern": r"\.py$",
    "within_subsection_order": ExplicitOrder([*(f"{name}.py" for name in FIRST), "*"]),
    "capture_repr": (),
    "remove_config_comments": True,
    "download_all_examples": False,
    "write_computation_times": False,
    "min_reported_time": float("inf"),
}


def format_warning(message, category, *location):
    """A fit's warning is part of an example's output, and the path of the script is not."""
    return textwrap.fill(f"{category.__name__}: {message}", 88, subsequent_indent="    ") + "\n"


def link_to_gallery(app, name, source):
    """The pages link to the scripts, which works in a checkout. Here they link to the results."""
    text = re.sub(r"\(\.\./examples/gallery/(\w+)\.py\)", r"(gallery/\1.rst)", source[0])
    source[0] = text.replace("(../examples/gallery)", "(gallery/index.rst)")


def demote_headings(app, what, name, obj, options, lines):
    """numpydoc leaves the headings of a module's docstring as sections, whose names then clash."""
    if what == "module":
        lines[:] = re.sub(r"(?m)^(\w+)\n-{4,}$", r".. rubric:: \1\n", "\n".join(lines)).split("\n")


def setup(app):
    app.connect("autodoc-process-docstring", demote_headings)
    warnings.formatwarning = format_warning
    app.connect("source-read", link_to_gallery)
