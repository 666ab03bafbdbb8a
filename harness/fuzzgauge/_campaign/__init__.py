"""The coordinator: it shares the budget among the stages, and merges what the workers report into the store."""
