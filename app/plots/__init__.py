"""One kind of figure per module. Those of Explore are built once, then shown a frame."""
