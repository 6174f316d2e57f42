"""What `make demo` runs: the example programs against each other, on loopback."""
