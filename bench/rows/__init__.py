"""One module a row. Each has `comparisons(scratch)`, which yields `Comparison`s."""
