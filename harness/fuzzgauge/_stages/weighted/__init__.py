"""The weighted stage: fresh draws aimed at the criteria that are rarely met."""
