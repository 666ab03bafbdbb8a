"""Calls the target for a peer, and decides from the profile whether the call failed."""

import pkgutil
import signal
import sys


class Hang(BaseException):
    pass


def _on_timer(*_):
    raise Hang


def _resolve(name):
    return pkgutil.resolve_name(name if "." in name or ":" in name else f"builtins:{name}")


class Oracle:
    def __init__(self, profile):
        self.profile = profile

    def load(self):
        """Imports the target. It is a step of its own, so that atheris can instrument the import."""
        sys.path.insert(0, self.profile["folder"])
        self.target = _resolve(self.profile["target"])
        self.refusals = tuple(_resolve(name) for name in self.profile["raises"])
        signal.signal(signal.SIGVTALRM, _on_timer)

    def finding(self, expect, inputs):
        """None if the call passes. Otherwise a name for the failure: "hang", or the exception and its line."""
        try:
            signal.setitimer(signal.ITIMER_VIRTUAL, self.profile["timeout"])
            try:
                if self.profile["by_position"]:
                    self.target(*inputs.values())
                else:
                    self.target(**inputs)
            finally:
                signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        except Hang:
            return "hang"
        except Exception as error:
            if isinstance(error, self.refusals) and expect != "accept":
                return None
            last = error.__traceback__
            while last.tb_next:
                last = last.tb_next
            return f"{type(error).__name__} at {last.tb_frame.f_code.co_filename}:{last.tb_lineno}"
        return None
