"""The exit codes of the commands. A report's `exit_code` is one of them too."""

PASSED = 0
FINDINGS = 1
WRONG_SETUP = 2
GOAL_MISSED = 3
OUR_FAULT = 70  # fuzzgauge itself failed, even if only in one stage of a run
INTERRUPTED = 130
