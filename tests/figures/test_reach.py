import textwrap

import pytest

import fuzzgauge
from fuzzgauge._figures.reach import dead_functions


def dead(code, **others):
    """The function on the first line is the one that ran."""
    texts = {name: textwrap.dedent(text).lstrip("\n") for name, text in {"m": code, **others}.items()}
    return sorted(each.qualified_name for own in dead_functions(texts, {"m": [1]}, ()).values() for each in own)


def test_functions_and_methods_that_nothing_leads_to():
    code = """
    def f(x): return helper(x) if x else Used().go()
    def helper(x): return x
    def other(): return only_from_other()
    def only_from_other():
        def inner(): pass
        return inner
    class Used:
        def __init__(self): pass
        def go(self): pass
        def spare(self): pass
    class Unused:
        def __init__(self): pass
        def go(self): pass
    TABLE = {"a": other}
    __all__ = ["other", "Unused"]
    if __name__ == "__main__":
        other()
    """
    assert dead(code) == ["Unused.__init__", "Unused.go", "Used.spare", "only_from_other", "other"]


WAYS = {
    "a table": "def f(k): return TABLE[k]()\ndef g(): pass\nTABLE = {1: g}",
    "a filled table": "def f(k): return T[k]()\ndef g(): pass\nT = {}\nT[1] = g",
    "a decorator": "def f(k): pass\n@register\ndef g(): pass",
    "a registration": "def f(k): pass\ndef g(): pass\nHANDLE = signal.connect(g)",
    "a default": "def f(k, key=g): pass\ndef g(): pass",
    "a computed method": "def f(k): return getattr(C(), 'on_' + k)()\nclass C:\n def on_a(self): pass",
    "globals": "def f(k): return globals()[k]()\ndef g(): pass",
    "a module's attribute": "def f(k): return getattr(m, k)()\nimport m\ndef g(): pass",
    "an imported module": "def f(k): return getattr(import_module('m'), k)()\ndef g(): pass",
    "a kept module": "def f(k): return getattr(this, k)()\nthis = sys.modules[__name__]\ndef g(): pass",
    "a passed module": "def f(k): return h(n, k)\nimport m as n\ndef h(x, k): getattr(x, k)()\ndef g(): pass",
    "a mixin": "def f(k): V().visit(k)\nclass R:\n def visit_Name(self): pass\nclass V(R, ast.NodeVisitor): pass",
    "locals": "def f(k):\n def g(): pass\n locals()[k]()",
    "a format": "def f(k): 'is {0.size}'.format(C())\nclass C:\n @property\n def size(self): pass",
    "a name in a string": "def f(k): return load('m:g')\ndef g(): pass",
    "an outside base": "def f(k): C().feed(k)\nclass B(HTMLParser): pass\nclass C(B):\n def handle_data(self): pass",
    "a subclass": "def f(k): return B.__subclasses__()[k]().go()\nclass B: pass\nclass C(B):\n def go(self): pass",
    "a protocol": "def f(k): json.load(C())\nclass C:\n def read(self): pass",
    "an operator": "def f(k): return C() + 1\nclass C:\n def __add__(self, n): pass",
    "a property": "def f(k): C().size = k\nclass C:\n @size.setter\n def size(self, n): pass",
    "a pattern": "def f(k):\n match k:\n  case C(size=1): pass\nclass C:\n @property\n def size(self): pass",
}


@pytest.mark.parametrize("way", WAYS)
def test_indirect_ways_lead_to_a_function(way):
    assert dead(WAYS[way]) == []


def test_a_variable_does_not_lead_to_the_function_of_its_name():
    code = "def f(g, key=h):\n h = i = 1\n return g, h, i\ndef g(): pass\ndef h(): pass\ndef i(): pass"
    assert dead(code) == ["g", "i"]


def test_an_alias_leads_into_another_module():
    other = "def long_name(): pass\ndef spare(): pass"
    assert dead("def f(): short()\nfrom a import short", a="from b import long_name as short", b=other) == ["spare"]


def test_a_module_that_may_yet_be_imported_may_lead_anywhere():
    texts = {"m": "def f(k):\n if k: from .slow import g\ndef helper(): pass"}
    assert not dead_functions(texts, {"m": [1]}, (), ["slow"])["m"]
    assert dead_functions(texts, {"m": [1]}, (), ["admin"])["m"]


def test_generated_code_leads_to_what_it_names():
    assert dead("def f(): exec('import b; b.g(1)')", b="def g(n): pass\ndef spare(): pass") == ["spare"]


def test_a_report_lists_them_apart_and_does_not_count_them(project):
    project.write("shop/__init__.py", "from .prices import price as cost")
    code = """
    def price(n):
        return refund(n) if n > 10**9 else n
    def refund(n):
        return -n
    def invoice(n):
        return "paid" if n else "free"
    """
    project.write("shop/prices.py", code)
    project.write("shop/admin.py", "def wipe(): return 1")
    project.write("p.yaml", "target: shop:cost\ninputs: {n: {int: [0, 999]}}")
    criteria = fuzzgauge.run("p.yaml", tests=100, stages="use", jobs=1).criteria
    assert criteria.out_of_reach.modules == ["shop/admin.py"]
    assert [(f.name, f.where, f.criteria) for f in criteria.out_of_reach.functions] == [
        ("invoice", "shop/prices.py:5", 3)
    ]
    unreached = {row.where for row in criteria.rows if row.status == "unreached"}
    assert unreached == {"shop/prices.py:2", "shop/prices.py:3"}
    assert criteria.total == len(criteria.rows)
    assert "invoice" in (project.folder / ".fuzzgauge/p/report.html").read_text().partition("Not counted")[2]
