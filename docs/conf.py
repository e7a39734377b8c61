"""Sphinx configuration."""

from sklearn_gdsarm import __version__

project = "sklearn-gdsarm"
release = __version__
extensions = [
    "myst_parser",
    "numpydoc",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.viewcode",
]
exclude_patterns = ["_build", "_templates"]
templates_path = ["_templates"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
default_role = "py:obj"
autodoc_typehints = "none"
# `forecast` and `Forecast` would share a page where file names ignore case.
autosummary_filename_map = {"sklearn_gdsarm.Forecast": "sklearn_gdsarm.Forecast-class"}
numpydoc_show_class_members = False
html_theme = "furo"
html_title = f"{project} {release}"
html_show_copyright = False
