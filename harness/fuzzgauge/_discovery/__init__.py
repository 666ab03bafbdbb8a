"""Finds the targets of an imported package, and drafts their inputs. It runs in a child."""
