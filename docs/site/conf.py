"""Sphinx's settings. ``build.py`` gathers the sources."""

from docutils import nodes
from sphinx.application import Sphinx

from symrenew import __version__

project = "symrenew"
release = __version__
root_doc = "README"
extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx.ext.mathjax",
    "sphinx-mathjax-offline",
]

myst_enable_extensions = ["dollarmath"]
myst_dmath_double_inline = True
myst_dmath_allow_labels = False  # "$$ (1)" is text on GitHub and in Jupyter
myst_heading_anchors = 4
nb_execution_mode = "off"
nb_render_markdown_format = "myst"
# Without this package an unknown command is an error, and not just red text.
mathjax3_config = {"tex": {"packages": {"[-]": ["noundefined"]}}}

napoleon_use_ivar = True  # or a field would be described twice
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
add_module_names = False
maximum_signature_line_length = 90
python_use_unqualified_type_names = True
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"symrenew {release}"
html_static_path = ["static"]
html_css_files = ["site.css"]
html_copy_source = html_show_copyright = False
html_show_search_summary = False  # a page opened as a file may not fetch the others


def _displays_as_written(app: Sphinx, page: nodes.document, name: str) -> None:
    r"""Sphinx would wrap a display of several lines in ``split``, which forbids ``\tag``."""
    for display in page.findall(nodes.math_block):
        display[:] = [nodes.Text(rf"\[{display.astext()}\]")]
        display["no-wrap"] = True


def setup(app: Sphinx) -> None:
    from pygments.lexers.special import TextLexer

    app.add_lexer("output", TextLexer)
    app.connect("doctree-resolved", _displays_as_written)
