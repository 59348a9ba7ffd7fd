"""`make check-platforms`: the solver on emulated Windows and ARM, from a Debian on x86-64."""
