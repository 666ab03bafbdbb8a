"""Concolic testing: runs an input with stand-ins that note each condition on it, and has Z3 flip one.

Only `client` runs in the worker. The rest runs in a helper process, so no test ever sees a stand-in.
"""
