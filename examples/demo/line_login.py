"""One login over a line protocol: Haver or GMA."""

from .programs import Program, example


def log_in(scheme: str, client: Program, server: Program, user: str, password: str) -> str | None:
    """The name that was granted, or None. It is an error if the two sides disagree."""
    with server.serve(scheme) as running:
        said = client.run(scheme, running.port, user, password)
        if said.stderr:
            raise RuntimeError(f"{client.path} complained: {said.stderr}")
        verdict, server_code = running.read_line(), running.wait()
    codes = (said.returncode, server_code)
    if codes == (0, 0) and verdict.startswith("granted ") and said.stdout == verdict + "\n":
        return verdict.removeprefix("granted ")
    if codes == (1, 0) and verdict == "denied" and said.stdout.startswith("denied: "):
        return None
    raise RuntimeError(f"the client said {said.stdout!r} and the server {verdict!r}; exits {codes}")


def attempt(scheme: str, client: str, server: str, user: str, password: str) -> str | None:
    """The same between the examples of two languages."""
    programs = example(client, "login_client"), example(server, "login_server")
    return log_in(scheme, *programs, user, password)
