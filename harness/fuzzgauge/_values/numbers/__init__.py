"""Kinds of value that are numbers, or are stored as numbers."""
