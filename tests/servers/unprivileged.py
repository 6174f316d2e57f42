"""A user without privileges for a web server to run as, and a directory that it can read."""

import os
import pwd
import random
import shutil
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory


def default_store(uid):
    return Path(f"/var/tmp/libauth-{uid}")


def spare_uid():
    """One that has no account and no store. Debian reserves this range and seldom uses it."""
    taken = {account.pw_uid for account in pwd.getpwall()}
    uids = [uid for uid in range(60100, 64000) if uid not in taken]
    return random.choice([uid for uid in uids if not os.path.lexists(default_store(uid))])


@dataclass(frozen=True)
class User:
    uid: int
    home: Path
    # False only for a tester who is not root and has a default store, which is not ours to use.
    may_use_default_store: bool

    def take_over(self):
        """Makes all that is in `home` this user's. Gives Popen's options to run as the user."""
        if self.uid == os.geteuid():
            return {"cwd": self.home}
        for path in [self.home, *self.home.rglob("*")]:
            os.chown(path, self.uid, self.uid, follow_symlinks=False)
        return {"cwd": self.home, "user": self.uid, "group": self.uid, "extra_groups": []}


@contextmanager
def unprivileged_user():
    """Root borrows a spare uid; other testers are themselves. A store made meanwhile is removed."""
    uid = os.geteuid() or spare_uid()
    is_new = not os.path.lexists(default_store(uid))
    # pytest's directories and TMPDIR may be closed to other users.
    with TemporaryDirectory(prefix="libauth-test-", dir="/tmp") as home:
        try:
            yield User(uid, Path(home), is_new)
        finally:
            if is_new and default_store(uid).exists():
                shutil.rmtree(default_store(uid))
