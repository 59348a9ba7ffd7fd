import io

import pytest

from irregulator.formats import read_labelled


class Read:
    """Reads text or bytes as a file of the given name, and keeps the notices."""

    def __init__(self):
        self.notices = []

    def all(self, content, name="input", format=None, **options):
        stream = io.BytesIO(content.encode() if isinstance(content, str) else content)
        stream.name = name
        return [
            g.to_networkx() for g in read_labelled(stream, format, on_notice=self.notices.append, **options)
        ]

    def __call__(self, *args, **options):
        (G,) = self.all(*args, **options)
        return G

    def edges(self, *args, **options):
        return {frozenset(edge) for edge in self(*args, **options).edges}


@pytest.fixture
def read():
    return Read()
