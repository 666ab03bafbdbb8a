"""Targets that take more than one call, or whose signature has changed."""


def toml(text):
    import tomli

    return tomli.loads(text)


def iso_moment(text):
    from dateutil.parser import isoparse

    return isoparse(text)


def is_ignored(pattern, path):
    from pathspec import PathSpec

    return PathSpec.from_lines("gitwildmatch", [pattern]).match_file(path)
