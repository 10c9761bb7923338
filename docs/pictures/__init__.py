"""The manual's pictures, taken from the real product.

`python -m docs.pictures NAME`, in the project's folder, calls `take(studio)` of the file NAME.py in this folder.
Without a name, it calls them all. It needs Chromium, as the browser tests do.
"""
