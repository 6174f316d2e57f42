"""Gets a page behind Basic or Digest. Usage: http_client.py URL USER PASSWORD"""

import sys
from contextlib import closing
from http.client import HTTPConnection, HTTPException
from urllib.parse import urlsplit

import libauth

if len(sys.argv) != 4 or not sys.argv[1].startswith("http://"):
    sys.exit(__doc__)
url, user, password = sys.argv[1:]

try:
    parts = urlsplit(url)
    target = (parts.path or "/") + (f"?{parts.query}" if parts.query else "")
    exchange = libauth.http.Client(user, password).exchange("GET", f"http://{parts.netloc}{target}")
    with closing(HTTPConnection(parts.netloc, timeout=30)) as connection:
        again = True
        while again:
            headers = {exchange.header[0]: exchange.header[1].encode()} if exchange.header else {}
            connection.request("GET", target, headers=headers)
            reply = connection.getresponse()
            again = exchange.reply(reply.status, reply.getheaders(), reply.read())
except (libauth.Error, HTTPException, OSError, ValueError) as error:
    print(f"denied: {error}")
    sys.exit(1)

print(f"granted {user}" if reply.status == 200 else f"denied: {reply.status}")
sys.exit(0 if reply.status == 200 else 1)
