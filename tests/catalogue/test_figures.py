import pytest
from matplotlib.figure import Figure

from symrenew.numeric import catalogue as numeric
from symrenew.symbolic import catalogue


@pytest.mark.parametrize("paper", catalogue.paper_names())
def test_figures_draw_on_the_given_axes_with_labels_and_a_caption(paper):
    figures = numeric.figures(paper)
    assert figures
    for draw in figures.values():
        ax = Figure().subplots()
        assert draw(ax) is ax
        assert ax.has_data()
        assert all([ax.get_xlabel(), ax.get_ylabel(), draw.__doc__])
        ax.figure.draw_without_rendering()
