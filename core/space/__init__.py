"""Where one may look, and the map to the unit cube."""
