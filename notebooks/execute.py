"""Refresh the notebooks' stored outputs: python notebooks/execute.py [NOTEBOOK ...]"""

import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient

PROGRESS = "application/vnd.jupyter.widget-view+json"
"""A progress bar, which is of no use once its call has ended."""

if __name__ == "__main__":
    for path in sys.argv[1:] or sorted(Path(__file__).parent.glob("*.ipynb")):
        notebook = nbformat.read(path, as_version=4)
        NotebookClient(notebook, record_timing=False, store_widget_state=False).execute()
        for cell in (cell for cell in notebook.cells if "outputs" in cell):
            cell.outputs = [own for own in cell.outputs if PROGRESS not in own.get("data", ())]
        nbformat.write(notebook, path)
