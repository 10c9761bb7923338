import numpy as np

from egoscope.core.drawing.geometry import numbered


def test_numbers_that_would_overprint_are_joined_until_a_zoom_parts_them():
    points = np.array([[0.50, 0.5], [0.9, 0.1], [0.51, 0.5], [0.52, 0.5], [0.505, 0.51], [0.5, 0.9]])
    assert numbered(points, range(1, 7), np.array([[0, 1], [0, 1]])) == ["", "2", "", "1, 3–5", "", "6"]
    assert numbered(points, range(1, 7), np.array([[0.49, 0.53], [0.49, 0.53]])) == list("123456")
