"""Serves one login on loopback. Usage: login_server.py haver|gma|gma3"""

import socket
import sys

import libauth
from libauth import gma, haver, sockets

login: libauth.Handshake
match sys.argv[1:]:
    case ["haver"]:
        passcode = haver.passcode("Ada", "opensesame", "chat.example.org")
        login = haver.Server(host="chat.example.org", users={"Ada": passcode})
    case ["gma"]:
        login = gma.Server(secret="opensesame", gm_secret="dungeon")
    case ["gma3"]:
        login = gma.Server(secret="opensesame", gm_secret="dungeon", protocol=333)
    case _:
        sys.exit(__doc__)

with socket.create_server(("127.0.0.1", 0)) as listener:
    print(listener.getsockname()[1], flush=True)
    connection, _ = listener.accept()

with connection:
    try:
        sockets.run(login, connection)
    except (libauth.Error, OSError) as error:
        print(error, file=sys.stderr)

print(f"granted {login.user}" if login.granted else "denied")
