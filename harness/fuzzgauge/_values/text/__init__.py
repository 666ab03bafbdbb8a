"""Kinds of value that are strings or bytes."""
