import gc
import weakref

from bokeh.document import Document
from bokeh.io.doc import patch_curdoc

from egoscope.app.plots.render.composed import rendered
from egoscope.core.drawing import Drawing, Stroke, line
from egoscope.core.drawing.style import Look


def test_a_rendered_figure_is_tied_to_no_visitors_page_and_is_freed():
    current = Document()
    with patch_curdoc(current):
        figure = rendered(Drawing("A ramp", strokes=[Stroke("", line([0, 1], [0, 1]), "ink")]), "ramp", Look())
    assert figure.output_backend == "canvas" and not current.session_destroyed_callbacks
    figure = weakref.ref(figure)
    gc.collect()
    assert figure() is None
