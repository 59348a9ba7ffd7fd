"""The graph, the labels, the result types, the errors, the verifier and the loading of compiled code."""
