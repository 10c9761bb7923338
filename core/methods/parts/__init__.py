"""Criteria, searches and pictures that a few methods are built from."""
