"""Settings for Sphinx."""

import skfima

project = "skfima"
release = skfima.__version__
extensions = ["myst_parser", "numpydoc", "sphinx.ext.autodoc"]
exclude_patterns = ["_build"]
default_role = "py:obj"
myst_heading_anchors = 2
autodoc_typehints = "none"
autodoc_member_order = "groupwise"
numpydoc_show_class_members = False
# Estimators link their attributes to the first class that documents them in full, which is ARFIMA.
suppress_warnings = ["ref.python"]
html_theme = "pydata_sphinx_theme"
html_title = "skfima"
html_show_copyright = False
