"""Drives headless Chromium through ChromeDriver, with as much of WebDriver as the tests need."""

import json
import os
import shutil
from contextlib import closing, contextmanager
from http.client import HTTPConnection

from demo.programs import PATIENCE_SECONDS
from servers.daemon import daemon, free_port, wait_until

# Not localhost, which browsers treat as secure. No other name resolves.
HOST, SIBLING, STRANGER = "www.site.test", "blog.site.test", "other.test"
RULES = [*(f"MAP {name} 127.0.0.1" for name in (HOST, SIBLING, STRANGER)), "MAP * ~NOTFOUND"]
FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--disable-dev-shm-usage",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-first-run",
    "--no-proxy-server",
    f"--host-resolver-rules={', '.join(RULES)}",
    # Chromium does not start as root with its sandbox.
    *(["--no-sandbox"] if os.geteuid() == 0 else []),
]
BLOCK = 2


class DriverError(Exception):
    pass


def program(name):
    path = shutil.which(name)
    assert path, f"{name} is not installed"
    return path


def call(port, method, path, arguments=None):
    with closing(HTTPConnection("127.0.0.1", port, timeout=2 * PATIENCE_SECONDS)) as connection:
        connection.request(method, path, None if arguments is None else json.dumps(arguments))
        response = connection.getresponse()
        value = json.load(response)["value"]
    if response.status != 200:
        raise DriverError(value["message"])
    return value


@contextmanager
def chromedriver(directory):
    """Gives its port. `directory` is its home."""
    port = free_port()
    environment = {"PATH": os.environ["PATH"], "HOME": str(directory), "LC_ALL": "C.UTF-8"}
    command = [program("chromedriver"), f"--port={port}"]
    with daemon(command, port, directory / "log", env=environment):
        yield port


class Browser:
    """A new profile. `blocked` names site settings to turn off: "cookies" or "javascript"."""

    def __init__(self, port, profile, blocked=()):
        options = {
            "binary": program("chromium"),
            "args": [*FLAGS, f"--user-data-dir={profile}"],
            "prefs": {f"profile.default_content_setting_values.{name}": BLOCK for name in blocked},
        }
        wanted = {"goog:chromeOptions": options, "timeouts": {"pageLoad": PATIENCE_SECONDS * 1000}}
        session = call(port, "POST", "/session", {"capabilities": {"alwaysMatch": wanted}})
        self.port, self.path = port, f"/session/{session['sessionId']}"
        self.debugger = session["capabilities"]["goog:chromeOptions"]["debuggerAddress"]

    def close(self):
        call(self.port, "DELETE", self.path)

    def get(self, path):
        return call(self.port, "GET", self.path + path)

    def post(self, path, **arguments):
        return call(self.port, "POST", self.path + path, arguments)

    def devtools(self, command, **parameters):
        return self.post("/goog/cdp/execute", cmd=command, params=parameters)

    def run(self, script, *arguments):
        return self.post("/execute/sync", script=script, args=arguments)

    def open(self, url):
        self.post("/url", url=url)

    def element(self, selector, using="css selector"):
        [reference] = self.post("/element", using=using, value=selector).values()
        return f"/element/{reference}"

    def field(self, label):
        """The input with that label, as a person finds it."""
        label = f'//label[normalize-space()="{label}"]'
        return self.element(f"//input[@id={label}/@for] | {label}/input", "xpath")

    def type(self, label, text):
        field = self.field(label)
        self.post(f"{field}/clear")
        # WebDriver's own typing gives the focus, but takes no character beyond 16 bits.
        self.post(f"{field}/value", text="")
        self.devtools("Input.insertText", text=text)

    def click(self, element):
        self.post(f"{element}/click")

    def press(self, text):
        """Clicks a button or link, and waits for the next page."""
        before = self.document()
        self.click(self.control(text))
        wait_until(lambda: self.document() != before, f'"{text}" leads to a page')
        wait_until(lambda: self.run("return document.readyState") == "complete", "it has loaded")

    def control(self, text):
        return self.element(f'(//a | //button)[.="{text}"]', "xpath")

    def document(self):
        return self.devtools("Page.getFrameTree")["frameTree"]["frame"]["loaderId"]

    def text(self, selector="body"):
        """What can be seen of it."""
        return self.get(f"{self.element(selector)}/text")

    def cookies(self):
        return self.devtools("Storage.getCookies")["cookies"]
