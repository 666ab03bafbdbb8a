"""The one rule: a run scores when an input that it kept fails on the old release and passes on the new one."""

import tempfile
import time
from pathlib import Path

import tools
from processes import Broke
from profiles import Unsupported
from releases import environment
from results import BROKE, RAN, UNSUPPORTED, Outcome


def attempt(case, tool_name, seconds, seed, cache):
    """Makes one run and scores it. The case's releases have to be in the cache."""
    old, new = environment(case.pins("old"), cache), environment(case.pins("new"), cache)
    started = time.monotonic()
    with tempfile.TemporaryDirectory(prefix="bugs-") as scratch:
        try:
            tool = tools.make(tool_name, case.profile, Path(scratch))
            tests = tool.search(old, seconds, seed)
            if not tests:
                raise Broke("ran no test")
            findings, cured = _replay(tool, old, new)
        except Unsupported as error:
            return Outcome(UNSUPPORTED, reason=str(error))
        except Broke as error:
            return Outcome(BROKE, reason=str(error))
    return Outcome(RAN, tests=tests, findings=findings, cured=cured, elapsed=round(time.monotonic() - started, 1))


def _replay(tool, old, new):
    """How many findings the tool kept, and how many of them have fewer failing inputs on the new release."""
    on_new = tool.replay(new)
    # Only a finding with an input that now passes can count, so the others need no second replay.
    candidates = {finding: failing for finding, (failing, kept) in on_new.items() if failing < kept}
    on_old = tool.replay(old, list(candidates)) if candidates else {}
    return len(on_new), sum(failing > candidates[finding] for finding, (failing, _) in on_old.items())
