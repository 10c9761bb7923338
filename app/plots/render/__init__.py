"""The renderers: each draws any Drawing."""
