from packaging.specifiers import Specifier, SpecifierSet
from packaging.version import Version


def specifiers_are_consistent(specifiers: str, version: str) -> None:
    """A set matches what all its clauses match, however its versions are spelled, and filter() agrees."""
    candidate, whole = Version(version), SpecifierSet(specifiers)
    assert Version(str(candidate)) == candidate
    matches = whole.contains(version, prereleases=True)
    clauses = [Specifier(clause) for clause in specifiers.split(",")]
    assert matches == all(clause.contains(candidate, prereleases=True) for clause in clauses)
    assert matches == bool(list(whole.filter([version], prereleases=True)))
    assert matches == SpecifierSet(str(whole)).contains(candidate, prereleases=True)
    for clause in clauses:
        spelled = clause.version.removesuffix(".*")
        normal = Specifier(clause.operator + str(Version(spelled)) + clause.version[len(spelled) :])
        assert clause.contains(candidate, prereleases=True) == normal.contains(candidate, prereleases=True), clause
