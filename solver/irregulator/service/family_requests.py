"""The two ways in which a request gives an infinite family."""

from __future__ import annotations

from typing import TYPE_CHECKING, Self

from pydantic import Field, StrictBool, StrictInt, model_validator

from irregulator.core.errors import InputError
from irregulator.service.graph_requests import Body, Reading, Vertex, shortened
from irregulator.service.settings import Settings

if TYPE_CHECKING:
    from irregulator.formulas.families import Family


class FamilyRequest(Body):
    """A family, by its name or by its cell."""

    name: str | None = Field(default=None, description="With n in it, such as petersen:n,3.")
    cell: list[tuple[Vertex, Vertex, StrictInt]] | None = Field(
        default=None, fail_fast=True, description="Links (a, b, s).", examples=[None]
    )
    ring: StrictBool = False
    hub: list[Vertex] = Field(default=[], fail_fast=True)

    @model_validator(mode="after")
    def _has_one_family(self) -> Self:
        if (self.name is None) == (self.cell is None):
            raise ValueError("give exactly one of 'name' and 'cell'")
        return self

    def family(self, settings: Settings) -> tuple[Family, Reading]:
        """The family, if it has a cell and its short members are within the server's caps."""
        from irregulator.formulas.cell_finding import shape_of
        from irregulator.formulas.families import family_of

        family = family_of(self.name, self.cell, self.ring, self.hub)
        cell = shape_of(family).cell
        shortest = cell.graph(cell.fewest)
        if shortest.vertex_count > settings.max_vertices or shortest.edge_count > settings.max_edges:
            caps = f"{settings.max_vertices:,} vertices and {settings.max_edges:,} edges"
            raise InputError(f"the family's members are over this server's limits of {caps}")
        counts = {"vertex_count": cell.size, "edge_count": cell.width}
        return family, Reading(name=shortened(family.name), read_as="a family", notices=[], **counts)
