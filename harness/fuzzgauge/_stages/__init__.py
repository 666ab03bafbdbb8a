"""The five ways to choose tests. They run in a worker, and `registry` hands each what it needs."""
