import pytest

from fuzzgauge import SetupError
from fuzzgauge._profile import keys
from fuzzgauge._targets.function import FunctionKind
from fuzzgauge._targets.kinds import KINDS, read_draft


class ToyKind(FunctionKind):
    key, unit = "toy", "request"


@pytest.fixture(autouse=True)
def toy(monkeypatch):
    monkeypatch.setitem(KINDS, "toy", ToyKind())
    monkeypatch.setitem(keys.PROFILE, "toy", {})


@pytest.mark.parametrize(("extra", "kind"), [("toy: true", "toy"), ("", "function")])
def test_a_kind_that_is_listed_last_gets_its_profiles(project, extra, kind):
    assert read_draft(project.write("p.yaml", f"target: json:loads\n{extra}")).subject.kind == kind


def test_a_profile_cannot_ask_for_two_kinds(project):
    path = project.write("p.yaml", "target: json:loads\ntoy: true\nsteps: [1, 2]")
    with pytest.raises(SetupError, match="`steps` and `toy` ask for different kinds"):
        read_draft(path)
