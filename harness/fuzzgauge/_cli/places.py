"""Which profiles a command line means, and where each keeps its campaign."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from .._errors import SetupError
from .._profile.draft import campaign_name, is_target
from .._store.database import DEFAULT_ROOT, FILE_NAME
from .settings import read_settings

_HASH_DIGITS = 6


def _is_profile(name: str, at_top: bool) -> bool:
    """In the folder that was named, any visible YAML file. Further down, where other YAML lies too, only by name."""
    stem, suffix = os.path.splitext(name)
    if suffix.lower() not in (".yaml", ".yml"):
        return False
    if at_top:
        return not name.startswith(".")
    return stem == "profile" or stem.startswith("fuzz_")


def _profiles_in(top: str) -> Iterator[str]:
    for folder, folders, files in os.walk(top):
        is_virtual_environment = folder != top and "pyvenv.cfg" in files
        wanted = [name for name in folders if not name.startswith(".") and name != "node_modules"]
        folders[:] = [] if is_virtual_environment else sorted(wanted)
        for name in sorted(files):
            if _is_profile(name, at_top=folder == top):
                yield os.path.normpath(os.path.join(folder, name))


def _has_profiles(folder: str) -> bool:
    from .._package.profiles import names_a_target

    return any(map(names_a_target, _profiles_in(folder)))


def is_tests(argument: str) -> bool:
    """Whether it stands for Hypothesis tests. A folder with profiles stands for those."""
    from .._package.property_tests import names_tests

    return names_tests(argument) and not (os.path.isdir(argument) and _has_profiles(argument))


def stored_tests(argument: str, out: str | None) -> dict[str, str]:
    """Of the tests that it stands for, those that have a campaign, each with its folder."""
    from .._package.property_tests import tests_of

    tests = tests_of(argument)[0]
    if out and len(tests) > 1:
        folders = {test: folder_under(Path(out), test) for test in tests}
    else:
        folders = {test: folder_of(test, out) for test in tests}
    if stored := {test: os.fspath(folder) for test, folder in folders.items() if (folder / FILE_NAME).is_file()}:
        return stored
    raise SetupError("none of its tests has a campaign yet; `fuzzgauge run` makes them", argument)


def is_code(argument: str, insists: bool = False) -> bool:
    """Whether it names a package, a module or a folder of code. A folder with profiles stands for those.

    The user `insists` by giving a flag that only code takes.
    """
    if is_target(argument) or is_tests(argument):
        return False
    if os.path.isdir(argument):
        from .._package.tree import has_code

        return (insists or not _has_profiles(argument)) and has_code(Path(argument))
    is_dotted = all(map(str.isidentifier, argument.split("."))) and not argument.lower().endswith((".yaml", ".yml"))
    return argument.endswith(".py") or (is_dotted and not os.path.exists(argument))


def _is_another_target(argument: str) -> bool:
    from .._package.profiles import names_a_target

    paths = _profiles_in(argument) if os.path.isdir(argument) else [argument] * _is_profile(argument, at_top=True)
    return is_target(argument) or any(os.path.isfile(path) and names_a_target(path) for path in paths)


def split_arguments(arguments: Sequence[str]) -> tuple[tuple[str, ...], list[str]]:
    """The targets, and the words that follow a harness."""
    from .._targets.kinds import kind_of, read_draft

    first, *rest = arguments
    words = [argument for argument in rest if not _is_another_target(argument)]
    if not words or os.path.isdir(first) or is_code(first) or is_tests(first):
        return tuple(arguments), []
    try:
        if not kind_of(read_draft(first).subject).keeps_arguments:
            return tuple(arguments), []
    except SetupError:
        return tuple(arguments), []  # running it will say what is wrong
    if len(words) < len(rest):
        raise SetupError("a corpus or an input is for one harness, and there are several targets", words[0])
    return (first,), words


def refuse_judging(flags: dict[str, object], package: str) -> None:
    if flags["raises"] or flags["guard"] is not None:
        raise SetupError("a package keeps the --raises and --guard of its latest run; give them to `run`", package)


def expand(arguments: Iterable[str]) -> list[str]:
    """The profiles that the arguments name, each once. A folder stands for the profiles in it."""
    found: dict[str, str] = {}
    for argument in arguments:
        sources = list(_profiles_in(argument)) if os.path.isdir(argument) else [argument]
        if not sources:
            raise SetupError("no profile here: no .yaml file, nor a profile.yaml or fuzz_*.yaml further down", argument)
        for source in sources:
            found.setdefault(os.path.abspath(source), source)
    return list(found.values())


def folder_under(root: Path, source: str, others: Sequence[str] = ()) -> Path:
    """ROOT/NAME, or ROOT/NAME-HASH where another profile of the run has the same name.

    The hash is of the profile's own path, so a later command finds that folder without knowing of the others.
    """
    name = campaign_name(source)
    path = os.path.relpath(os.path.realpath(source), os.path.realpath(root))
    own = root / f"{name}-{hashlib.sha256(os.fsencode(path)).hexdigest()[:_HASH_DIGITS]}"
    shared = any(other != source and campaign_name(other).casefold() == name.casefold() for other in others)
    return own if shared or os.path.isdir(own) else root / name


def folder_of(source: str, out: str | None) -> Path:
    """The campaign of a single profile. `out` may also be the folder that a run of several filled."""
    if not out:
        return folder_under(Path(read_settings().get("out", DEFAULT_ROOT)), source)
    from .._api.against import latest

    inner = folder_under(Path(out), source)
    return inner if os.path.exists(latest(inner) / FILE_NAME) else Path(out)


def out_of(source: str, out: str | None) -> str | None:
    """`folder_of` as the `out` of an API function. None means the default folder, which need not hold a campaign."""
    folder = folder_of(source, out)
    return None if not out and folder == Path(DEFAULT_ROOT, campaign_name(source)) else os.fspath(folder)
