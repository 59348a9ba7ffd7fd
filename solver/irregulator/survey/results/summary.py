"""The public summary of a survey: its figures, which it can merge with others and show in a notebook."""

from __future__ import annotations

import os
from collections.abc import Iterable

from irregulator.survey.results.figures import Figures
from irregulator.survey.results.merging import merged
from irregulator.survey.results.wording import as_table


class Survey(Figures):
    """The summary of a family. Lists are in falling order, and in input order among equals."""

    @staticmethod
    def merge(summaries: Iterable[Survey | str | os.PathLike[str]]) -> Survey:
        """The summary of a family, from those of its shards: `Survey` objects, or files of their JSON.

        Each listed graph has its shard's name in `source`. The lists are as long as all shards vouch for.

        Raises
        ------
        InputError
            If a shard is unfinished or damaged, two list the same graph, or they differ in `roots` or `by`.

        Examples
        --------
        >>> from irregulator.survey import run_survey
        >>> Survey.merge([run_survey(["Bg", "C~"]), run_survey(["Dhc"])]).histogram
        {0: 1, 3: 2}
        """
        return Survey(**dict(merged(summaries)))

    def _repr_html_(self) -> str:
        return as_table(self)
