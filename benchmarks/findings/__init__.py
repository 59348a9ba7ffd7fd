"""The computations behind docs/explanation/findings.md."""
