"""Certificates: proofs that `irregulator_checker` reads. Nothing here needs to be trusted."""
