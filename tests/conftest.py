import os

import pytest

os.environ["MPLBACKEND"] = "Agg"
# Test workers already fill the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

PAPERS = ("chang_tcha", "derman", "namekata", "radner_jorgenson", "textbook", "zuckerman")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """One worker takes all tests of a paper, and so derives its formulas once."""
    for item in items:
        if paper := next((paper for paper in PAPERS if paper in item.nodeid), None):
            item.add_marker(pytest.mark.xdist_group(paper))
