import io

import numpy as np
from matplotlib.figure import Figure

from tailbook.book.page import Page
from tailbook.display import style


def panels():
    figure, axes = style.grid(3, 2)
    for power, panel in enumerate(axes):
        panel.plot(np.arange(50) ** power, label=f"Power {power}")
        panel.set(title="A title", xlabel="Day")
    figure.legend(loc="outside upper center", ncols=3)
    return figure


def without_layout():
    figure = Figure()
    figure.subplots().plot([1, 3, 2])
    return figure


def test_a_page_saves_the_picture_that_matplotlib_would(tmp_path):
    page = Page(tmp_path)
    for draw in (panels, without_layout):
        expected = io.BytesIO()
        draw().savefig(expected, format="png", dpi=130, metadata={"Software": None})
        page.figure("one", "A caption.", draw())
        assert (tmp_path / "figures" / "one.png").read_bytes() == expected.getvalue()
