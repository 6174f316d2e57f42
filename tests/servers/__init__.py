"""Real servers for the tests. Each listens on 127.0.0.1 and is stopped by its process id."""
