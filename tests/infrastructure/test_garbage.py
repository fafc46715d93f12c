import gc

import pytest

from indexledger import Refusal
from infrastructure.garbage import seldom_collected


def test_a_write_leaves_the_collector_as_it_found_it_even_when_refused(lite):
    before = gc.get_threshold()
    with pytest.raises(Refusal):
        lite.cancel_action("none", reason="test")
    assert gc.get_threshold() == before


def test_writes_that_overlap_put_the_setting_back_in_whichever_order_they_end():
    before, first, second = gc.get_threshold(), seldom_collected(), seldom_collected()
    first.__enter__()
    second.__enter__()
    assert gc.get_threshold()[0] > before[0]
    first.__exit__(None, None, None)
    second.__exit__(None, None, None)
    assert gc.get_threshold() == before
