import pytest

from fuzzgauge import SetupError
from fuzzgauge._files.text import edit_text
from fuzzgauge._profile.reweigh import reweighed


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("a: {weight: 70%}  # é\n  b:\n    weight: '1'  # x", "a: {weight: 3}  # é\n  b:\n    weight: 4  # x"),
        ("a: {}\n  b:", "a: {weight: 3}\n  b: {weight: 4}"),
        ("a: {cost: 2}\n  b:\n    cost: 1", "a: {weight: 3, cost: 2}\n  b:\n    weight: 4\n    cost: 1"),
        ("a: &a {weight: 1}\n  b: *a", "a: &a {weight: 3}\n  b: {<<: *a, weight: 4}"),
        ("a: &a {weight: &w 1}\n  b: {<<: *a}", "a: &a {weight: &w 3}\n  b: {weight: 4, <<: *a}"),
        ("'a': {weight: &w 1}\n  b: {weight: *w}", "'a': {weight: &w 3}\n  b: {weight: 4}"),
    ],
)
def test_only_the_weights_change(before, after):
    assert reweighed(f"classes:\n  {before}\n", "p", "default", {"a": 3, "b": 4}) == f"classes:\n  {after}\n"


def test_a_further_usage():
    text = "classes: {a: {weight: 1}, 2: {}}\nprofiles:\n  batch: {a: 9}\n"
    assert reweighed(text, "p", "batch", {"a": 3, "2": 4}) == text.replace("a: 9", '"2": 4, a: 3')


def test_refuses_to_change_another_value_through_an_anchor():
    with pytest.raises(SetupError, match="write them in: a: 3"):
        reweighed("classes:\n  a: {weight: &w 1, cost: *w}\n", "p", "default", {"a": 3})


@pytest.mark.parametrize(("start", "encoding"), [("\ufeff", "utf-8"), ("\ufeff", "utf-16-be"), ("", "cp1252")])
def test_the_file_keeps_its_encoding_and_line_endings(tmp_path, start, encoding):
    text = f"{start}# coding: cp1252\r\nclasses:\r\n  größe:\r\n    cost: 1\r\n"
    (path := tmp_path / "p.yaml").write_bytes(text.encode(encoding))
    edit_text(path, lambda old: reweighed(old, "p", "default", {"größe": 5}))
    assert path.read_bytes() == text.replace("cost", "weight: 5\r\n    cost").encode(encoding)


def test_json_with_tabs():
    text = '{\n\t"classes": {\n\t\t"a": {"weight": 1}\n\t}\n}'
    assert reweighed(text, "p", "default", {"a": 3}) == text.replace("1", "3")
