from semantic_version import Spec, Version


def matches(text):
    spec, _, version = text.rpartition(" ")
    return Version.coerce(version) in Spec(spec)
