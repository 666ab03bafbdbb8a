"""Derives every figure from what the store holds. Nothing here draws or prints."""
