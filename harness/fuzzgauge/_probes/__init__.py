"""Adds probes to the code under test, so that each test shows which criteria it met.

A probe is code that marks one slot, a place in `runtime.STAMPS`, with the running test's stamp. A criterion is
something that a test can meet, such as a branch, and has one slot. `importer.Probes` is the way in: it has `compiler`
rewrite each covered module (see `rewriting`), and keeps the tables that say what each slot means. `stamps` reads the
slots after a test.
"""
