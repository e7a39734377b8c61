"""Sphinx configuration."""

from sklearn_gdsarm import __version__

project = "sklearn-gdsarm"
release = __version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "numpydoc"]
exclude_patterns = ["_build"]
myst_heading_anchors = 3
autodoc_default_options = {"members": True, "exclude-members": "set_score_request"}
autodoc_typehints = "none"
numpydoc_show_class_members = False
html_show_copyright = False
html_theme_options = {"page_width": "1150px"}
