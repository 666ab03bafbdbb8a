from fuzzgauge._against.changes import changed_module

OLD = """
LIMIT = 5
DOUBLE = 2 * LIMIT
def same(x):
    return x
def user(x):
    x += 1
    return x > DOUBLE
class Box:
    def __init__(self, n=1):
        self.n = n
    def cut(self):
        if self.n == 7:
            return 0
        return 1
"""


def changed(project, new):
    return changed_module("m", str(project.write("new/m.py", new)), str(project.write("old/m.py", OLD)))


def test_comments_hints_docstrings_and_order_are_no_change(project):
    moved = (
        OLD.replace("def same(x):\n    return x\n", "") + 'def same(x: int) -> int:\n    "Doc."\n    return (x)  # !\n'
    )
    assert changed(project, moved) is None


def test_a_changed_global_marks_the_statements_that_use_it(project):
    module = changed(project, OLD.replace("= 5", "= 6"))
    assert [each.text for each in module.changes] == [each.text for each in module.old_changes] == ["return x > DOUBLE"]
    assert module.spared == (3, 9, 11)


def test_removed_statements_and_defaults(project):
    module = changed(project, OLD.replace("n=1", "n=2").replace("        if self.n == 7:\n            return 0\n", ""))
    assert [each.text for each in module.changes] == ["self.n = n"]
    assert [(each.line, each.is_replaced) for each in module.old_changes] == [(10, True), (12, False), (13, False)]
    assert module.names == {"Box", "cut"}
