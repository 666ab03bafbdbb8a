"""The typed choices of Hypothesis's strategies: what each allows, reading them for a test, and changing them."""
