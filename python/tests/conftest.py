import pytest


@pytest.fixture
def log_in():
    """Runs a client against a server and gives the user that the server granted."""

    def run(client, server):
        to_server = client.start() + client.feed(server.start())
        while to_server:
            to_server = client.feed(server.feed(to_server))
        assert client.done
        assert client.granted == server.granted
        return server.user

    return run
