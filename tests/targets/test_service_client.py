import pytest

from fuzzgauge._targets.service.client import EARLIER, SignInRefused, linked, require_signed_in

TOKEN = {"Authorization": "Bearer old"}


@pytest.mark.parametrize("path", ["/authors/{id}", "/p/{author_id}", "/blog/index", "/design/info", "/p/{authorId}"])
def test_a_401_shows_no_fix(path):
    with pytest.raises(SignInRefused):
        require_signed_in((f"GET {path}", {}), 401, TOKEN)


@pytest.mark.parametrize("path", ["/login", "/api/sign-in", "/oauth/authorize", "/userLogin", "/refreshToken"])
def test_a_route_that_signs_in_may_answer_401(path):
    assert require_signed_in((f"POST {path}", {}), 401, TOKEN) is None


def test_only_a_link_gets_an_id():
    step = "POST /a/{id}", {"id": (EARLIER, 0), "body": {"point": (0.5, 0.5), "owner": (EARLIER, 1)}}
    filled = {"id": "id 0", "body": {"point": (0.5, 0.5), "owner": "owner 1"}}
    assert linked(step, lambda name, nth: f"{name} {nth}") == (step[0], filled)
