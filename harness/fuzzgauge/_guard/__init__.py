"""Stops code that nobody has read from changing anything outside a scratch folder. It is no sandbox."""
