"""Reinforced max-sum belief propagation: solutions of large graphs with few short cycles."""
