"""A finding from start to end.

In a worker, `grouping` names the fault behind a failure, and `recorder` puts it into the tally. In the coordinator,
`vetting` makes sure that our probes did not cause it, and `filing` stores it. After the tests, `triage` has `confirm`
shrink and replay it. Later commands use `replaying` and `export`.
"""
