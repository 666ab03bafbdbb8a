from fuzzgauge._stage_table import EXPLORERS
from fuzzgauge._stages.registry import EXPLORER_CLASSES


def test_every_stage_in_the_table_has_code():
    assert list(EXPLORER_CLASSES) == list(EXPLORERS)
