"""The Compare page: two algorithms, side by side."""
