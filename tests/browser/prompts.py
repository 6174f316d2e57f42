"""Answers and counts the password prompts of HTTP logins, through the DevTools protocol."""

import itertools
import json
import socket
import threading

import websocket


class Prompts:
    """Each prompt takes the next of `answers`, and is cancelled if there is none."""

    def __init__(self, browser):
        self.answers, self.count, self.numbers = [], 0, itertools.count()
        port = int(browser.debugger.rpartition(":")[2])
        self.connection = websocket.create_connection(
            f"ws://127.0.0.1:{port}/devtools/page/{browser.get('/window')}",
            socket=socket.create_connection(("127.0.0.1", port)),
            suppress_origin=True,
        )
        self.send("Fetch.enable", handleAuthRequests=True)
        assert "result" in json.loads(self.connection.recv())
        self.thread = threading.Thread(target=self.listen, daemon=True)
        self.thread.start()

    def close(self):
        self.connection.abort()
        self.thread.join()
        self.connection.shutdown()

    def send(self, method, **parameters):
        message = {"id": next(self.numbers), "method": method, "params": parameters}
        self.connection.send(json.dumps(message))

    def listen(self):
        try:
            for message in self.connection:
                self.handle(json.loads(message))
        except (websocket.WebSocketConnectionClosedException, OSError):
            return

    def handle(self, event):
        request = event.get("params", {}).get("requestId")
        if event.get("method") == "Fetch.requestPaused":
            self.send("Fetch.continueRequest", requestId=request)
        elif event.get("method") == "Fetch.authRequired":
            self.count += 1
            answer = {"response": "CancelAuth"}
            if self.answers:
                user, password = self.answers.pop(0)
                answer = {"response": "ProvideCredentials", "username": user, "password": password}
            self.send("Fetch.continueWithAuth", requestId=request, authChallengeResponse=answer)
