"""What gunicorn and uvicorn serve: a greeting and the body, behind a guard for each directory."""

import os

from libauth import Request, asgi, cgiex, cgiscriptor, http, wsgi

STORE = os.environ["EXAMPLE_STORE"]
# Its directory is a plain file.
UNUSABLE_STORE = f"sqlite:{os.environ['EXAMPLE_USERS']}/store.db"
GUARDS = {
    "digest": http.Guard(
        realm="Members", files=os.environ["EXAMPLE_USERS"], qop=["auth", "auth-int"], store=STORE
    ),
    "cgiex": cgiex.Guard(files=os.environ["EXAMPLE_CGIEX_USERS"], allow_plain=True, store=STORE),
    "cgiscriptor": cgiscriptor.Guard(passwords=os.environ["EXAMPLE_ACCOUNTS"], store=STORE),
    "broken": http.Guard(realm="Members", files=os.environ["EXAMPLE_USERS"], store=UNUSABLE_STORE),
}


def greet_wsgi(environ, start_response):
    session = environ["libauth.verdict"].session_id or ""
    start_response("200 OK", [("Content-Type", "text/plain"), ("Session", session)])
    return [f"Hello, {environ['REMOTE_USER']}\n".encode(), environ["wsgi.input"].read()]


async def greet_asgi(scope, receive, send):
    reply = f"Hello, {scope['libauth.verdict'].user}\n".encode()
    if scope["type"] == "websocket":
        await receive()
        await send({"type": "websocket.accept"})
        await send({"type": "websocket.send", "bytes": reply})
        await receive()
        return
    more = True
    while more:
        message = await receive()
        reply, more = reply + message["body"], message["more_body"]
    await send({"type": "http.response.start", "status": 200})
    await send({"type": "http.response.body", "body": reply})


def wsgi_app(environ, start_response):
    """Names the worker in each reply. `/hold` keeps it busy until the client sends a byte."""

    def start(status, headers, exc_info=None):
        return start_response(status, [*headers, ("Worker", str(os.getpid()))], exc_info)

    if environ["PATH_INFO"] == "/hold":
        start("200 OK", [])(b"held")
        environ["wsgi.input"].read(1)
        return []
    guard = GUARDS[environ["PATH_INFO"].split("/")[1]]
    return wsgi.Middleware(greet_wsgi, guard)(environ, start)


async def asgi_app(scope, receive, send):
    guard = GUARDS[scope["path"].removeprefix(scope["root_path"]).split("/")[1]]
    await asgi.Middleware(greet_asgi, guard)(scope, receive, send)


# With --preload, the workers then inherit an open store.
GUARDS["digest"].check(Request("GET", "/"))
