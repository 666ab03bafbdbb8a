import pytest

from fuzzgauge import SetupError
from fuzzgauge._cli.places import is_code
from fuzzgauge._package.selection import matches
from fuzzgauge._package.tree import tree_of
from fuzzgauge._profile.project import import_roots
from fuzzgauge._targets.kinds import read_draft


@pytest.fixture
def layout(project):
    project.write("pyproject.toml", "[tool.pytest.ini_options]\npythonpath = ['lib']")
    for name in ("__init__.py", "cart.py", "_impl.py", "tests/test_cart.py"):
        project.write(f"src/shop/{name}", "")
    for name in ("lib/helper.py", "acme/base.py", "setup.py", "docs/conf.py", "tests/test_x.py"):
        project.write(name, "")
    for name in ("pyvenv.cfg", "lib/x.py"):
        project.write(f"env/{name}", "")
    project.write("acme/tools/calc.py", "from ..base import *")
    project.write("harness.py", "import atheris")
    return project


@pytest.mark.parametrize(
    ("argument", "modules"),
    [
        ("shop", ["shop", "shop.cart"]),
        ("src/shop", ["shop", "shop.cart"]),
        ("src", ["shop", "shop.cart"]),
        ("shop.cart", ["shop.cart"]),
        ("src/shop/cart.py", ["shop.cart"]),
        ("shop._impl", ["shop._impl"]),
        ("helper", ["helper"]),
        ("acme", ["acme.base", "acme.tools.calc"]),
        ("acme.tools", ["acme.tools.calc"]),
        ("acme/tools", ["acme.tools.calc"]),
        ("acme/tools/calc.py", ["acme.tools.calc"]),
        (".", ["helper", "shop", "acme.base", "shop.cart", "acme.tools.calc"]),
    ],
)
def test_modules_are_found_without_an_install(layout, argument, modules):
    assert is_code(argument)
    assert tree_of(argument).modules == modules


def test_what_is_left_out_of_a_project_is_named(layout):
    assert tree_of(".").left_out == ["docs", "harness.py", "setup.py"]
    with pytest.raises(SetupError, match="did you mean `shop`"):
        tree_of("shpo")


def test_a_named_function_is_found_in_the_same_places(layout):
    assert str(layout.folder / "src") in read_draft("shop.cart:f").subject.folders
    assert read_draft("acme/tools/calc.py:f").subject.target.text == "acme.tools.calc:f"


def test_a_folder_with_a_profile_still_stands_for_its_profiles(layout):
    layout.write("mkdocs.yml", "site_name: shop")
    assert is_code(".")
    layout.write("acme/fuzz_calc.yaml", "target: acme.base:f")
    assert not is_code("acme") and is_code("acme", insists=True)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("pytest.ini", "[pytest]\npythonpath =\n  one\n  'two words'"),
        ("tox.ini", "[pytest]\npythonpath = one 'two words'"),
        ("setup.cfg", "[tool:pytest]\npythonpath = one 'two words'"),
        ("pytest.toml", "[pytest]\npythonpath = ['one', 'two words']"),
        ("pyproject.toml", "[tool.pytest]\npythonpath = ['one', 'two words']"),
        ("pyproject.toml", "[tool.setuptools.packages.find]\nwhere = ['one', 'two words']"),
    ],
)
def test_each_way_to_declare_the_folders_is_read(project, name, text):
    project.write(name, text)
    folders = [project.write(f"{folder}/m.py", "").parent for folder in ("one", "two words")]
    assert import_roots(folders[0]) == [*folders, project.folder]


def test_a_broken_setting_is_an_error_only_for_those_who_need_it(project):
    project.write("pytest.ini", "[pytest]\nwhat is this")
    assert import_roots(project.folder) == [project.folder]
    with pytest.raises(SetupError, match=r"pytest\.ini:2"):
        import_roots(project.folder, careful=True)


def test_a_pattern_fits_whole_parts_of_a_name():
    fitting = [
        p
        for p in ("shop", "cart.add", "cart:add", "add", "a*", "ad", "hop", "shop.add")
        if matches(["shop.cart:add"], [p])
    ]
    assert fitting == ["shop", "cart.add", "cart:add", "add", "a*"]
