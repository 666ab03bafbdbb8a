"""`fuzzgauge.init`."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path

from .._errors import SetupError
from .._profile.draft import is_target
from .._supervision.session import Session
from .._targets.kinds import read_draft
from .._usage.paths import group_calls
from .._usage.proposal import propose
from .._usage.service_template import service_text
from .._usage.template import profile_text
from . import options
from .options import PathLike


def init(
    target: str,
    *,
    calls: PathLike | None = None,
    output: PathLike | None = None,
    force: bool = False,
    encoding: str | None = None,
) -> str:
    """The text of a commented profile for `module:function`, which is also written to `output` if that is given.

    With `calls`, a log, up to 5,000 of its calls are run, and those that take the same path become a class.
    For a web application it is an access log, of which nothing is run.
    An existing file is replaced only with `force`.
    """
    return drafted(target, calls, output, force, encoding)[0]


def drafted(
    target: str, calls: PathLike | None, output: PathLike | None, force: bool, encoding: str | None
) -> tuple[str, list[str]]:
    """With notices."""
    if not is_target(target):
        raise SetupError("name the function as module:function or file.py:function", target)
    if output is not None and os.path.isfile(output) and not force:
        raise SetupError("the file exists; choose another name, or replace it with --force", output)
    draft = read_draft(target)
    draft.subject = replace(draft.subject, lenient=True)
    with Session(draft) as session:
        signature = session.survey.signature
        is_run = calls and not signature.service
        found = (
            session.brief().call_remotely(group_calls, Path(calls), encoding, signature) if calls and is_run else None
        )
    classes = propose(session.profile.parameters.names, found.groups) if found else []
    script, _, name = target.rpartition(":")
    if output is not None and script.endswith(".py"):  # paths are relative to the profile
        target = f"{os.path.relpath(Path(script).resolve(), Path(output).parent.resolve())}:{name}"
    if signature.service:
        text, notices = service_text(target, signature.service, Path(calls) if calls else None, encoding)
    else:
        text, notices = profile_text(target, signature, found, classes), []
    if output is not None:
        options.write_file(output, text)
    return text, notices
