from types import SimpleNamespace

import pytest

from irregulator.core.system import save_timer


@pytest.mark.parametrize(("took", "share", "pause"), [(0.01, 0.1, 2), (1, 0.1, 9), (5, 1, 2)])
def test_a_slow_save_lengthens_the_pause_to_keep_its_share(monkeypatch, took, share, pause):
    clock = SimpleNamespace(now=100.0, monotonic=lambda: clock.now)
    monkeypatch.setattr(save_timer, "time", clock)
    timer = save_timer.SaveTimer(2, share)
    assert timer.is_due
    with pytest.raises(OSError), timer:
        clock.now += took
        raise OSError
    assert not timer.is_due and timer.seconds_left() == pytest.approx(pause)
    clock.now += pause + 1e-6
    assert timer.is_due
