"""LaTeX, Markdown and plain text for formulas and tables."""
