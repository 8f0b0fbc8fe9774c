"""Whole LaTeX documents, and BibTeX."""

from ..results.sources import Paper
from .text import latex_text

_PREAMBLE = r"""\documentclass{article}
\usepackage[a4paper,margin=25mm]{geometry}
\IfFileExists{lmodern.sty}{\usepackage[T1]{fontenc}\usepackage{lmodern}}{}
\usepackage{amsmath,amssymb,booktabs,longtable,graphicx}
\setlength{\parindent}{0pt}
\setlength{\parskip}{0.6ex}
\setlength{\emergencystretch}{3em}
"""


def document(body: str) -> str:
    """A document around a fragment. It needs only standard packages."""
    return f"{_PREAMBLE}\\begin{{document}}\n{body}\n\\end{{document}}\n"


def bibtex(paper: Paper) -> str:
    """The paper's BibTeX entry.

    Parameters
    ----------
    paper : Paper
        Such as ``derman.PAPER``.

    Returns
    -------
    str
    """
    fields = {"author": " and ".join(paper.authors), "title": paper.title, **dict(paper.details)}
    lines = [f"  {name} = {{{latex_text(value)}}}" for name, value in fields.items() if value]
    return f"@{paper.entry_type}{{{paper.key},\n" + ",\n".join(lines) + "\n}"


def citation(paper: Paper) -> str:
    """The same details as one line of text."""
    labels = {"volume": "vol. ", "number": "no. ", "pages": "pp. "}
    details = ", ".join(labels.get(name, "") + value for name, value in paper.details)
    return ". ".join(filter(None, [", ".join(paper.authors), paper.title, details])) + "."
