import pytest

from irregulator.engines.registry import ENGINES


@pytest.fixture
def no_quick_tree(monkeypatch):
    """It would prove the light graphs of these tests before the engines under test had a turn."""
    monkeypatch.delitem(ENGINES, "message-tree")
