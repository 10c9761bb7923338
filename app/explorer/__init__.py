"""The Explore page, on which one run is stepped through."""
