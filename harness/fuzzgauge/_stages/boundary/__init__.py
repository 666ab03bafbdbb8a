"""The boundary stage: tests at the edges of the input space."""
