import pytest

from fuzzgauge._profile.routes import is_secret_name, is_secret_value


@pytest.mark.parametrize(
    "value",
    [
        *("Xk3_9fQzLm2-aB7cD1eFgH", "postgres://u:hunter2@db/x", "/cb%3Fcode%3Dabc", '{"password":"x"}'),
        *("3f2b8c1e-9d4a-4c7b-8e21-5a6f0d9c3b72", "203.0.113.9", "ann@example.com"),
    ],
)
def test_values_that_stay_out_of_a_profile(value):
    assert is_secret_value(value)


def test_what_may_go_in():
    assert not any(map(is_secret_value, ["top-10-python-tips-for-2026", "2026-02-28T10:00:00", "/items?page=2"]))
    assert not is_secret_value("507f1f77bcf86cd799439011", is_id=True)
    assert not any(map(is_secret_name, ["author", "passengers", "keyword", "zip"]))
    assert all(map(is_secret_name, ["PHPSESSID", "passphrase", "pw", "accessKey", "totp", "cvv"]))
