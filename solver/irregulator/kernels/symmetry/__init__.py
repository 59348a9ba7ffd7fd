"""The automorphisms of a graph, by partition refinement and individualisation."""
