"""The set-up scripts, on a pretend machine: stand-in commands and a temporary root directory."""

import os
import subprocess

import pytest
from demo.programs import ROOT

COMMANDS = {
    "id": 'echo "$PRETEND_UID"',
    "dpkg-query": """case "$*" in
        -L*) echo /etc/init.d/daemon; echo /lib/systemd/system/daemon.service ;;
        *present) echo installed ;;
        *) exit 1 ;;
    esac""",
    # Like a package's own script, it asks the policy before it starts the daemon.
    "apt-get": """case "$*" in *install*)
        echo "$*" | sed 's/.* install/install/' >>"$LOG"
        "$DPKG_ROOT/usr/sbin/policy-rc.d" daemon start
        [ $? = 101 ] || echo started >>"$LOG"
        exit "$APT_EXIT"
    esac""",
    "sudo": 'echo sudo >>"$LOG"; [ "$MAY_SUDO" = yes ] && exec "$@"',
    "systemctl": 'echo "systemctl $*" >>"$LOG"',
    "update-rc.d": 'echo "update-rc.d $*" >>"$LOG"',
    "cargo": 'echo "cargo $*" >>"$LOG"',
}
INSTALLED_AND_OFF = [
    "install daemon",
    "update-rc.d daemon disable",
    "systemctl --quiet disable daemon.service",
]


def write_command(path, body):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)


@pytest.fixture
def setup(tmp_path):
    """Runs a script. Gives its result and what it did to the machine."""
    for name, body in COMMANDS.items():
        write_command(tmp_path / "commands" / name, body)
    (tmp_path / "usr/sbin").mkdir(parents=True)

    def run(script, *arguments, **changes):
        log = tmp_path / "log"
        log.write_text("")
        machine = {"PATH": f"{tmp_path}/commands:{os.environ['PATH']}", "DPKG_ROOT": tmp_path}
        machine |= {"LOG": log, "PRETEND_UID": "0", "APT_EXIT": "0", "MAY_SUDO": "no", **changes}
        command = [ROOT / "scripts" / script, *arguments]
        result = subprocess.run(command, env=machine, capture_output=True, text=True, timeout=60)
        return result, log.read_text().splitlines()

    return run


def test_nothing_missing_needs_no_rights(setup):
    result, actions = setup("need-packages", "present", PRETEND_UID="1000")
    assert (result.returncode, result.stdout, actions) == (0, "", [])


def test_only_the_missing_is_installed_and_its_daemon_stays_off(setup, tmp_path):
    result, actions = setup("need-packages", "present", "daemon")
    assert (result.returncode, result.stdout) == (0, "setup: installing Debian packages: daemon\n")
    assert actions == INSTALLED_AND_OFF
    assert list((tmp_path / "usr/sbin").iterdir()) == []


@pytest.mark.parametrize("apt_exit", [0, 100])
def test_machine_keeps_its_own_service_policy(setup, tmp_path, apt_exit):
    policy = tmp_path / "usr/sbin/policy-rc.d"
    write_command(policy, "exit 0")
    result, actions = setup("need-packages", "daemon", APT_EXIT=str(apt_exit))
    assert result.returncode == apt_exit
    assert "started" not in actions
    assert list(policy.parent.iterdir()) == [policy]
    assert policy.read_text() == "#!/bin/sh\nexit 0\n"


def test_ordinary_user_goes_through_sudo(setup):
    _, actions = setup("need-packages", "daemon", PRETEND_UID="1000", MAY_SUDO="yes")
    assert actions == ["sudo", *INSTALLED_AND_OFF]


def test_user_without_rights_is_told_what_to_run(setup):
    result, actions = setup("need-packages", "present", "daemon", PRETEND_UID="1000")
    assert (result.returncode, actions) == (1, ["sudo"])
    assert result.stderr.endswith("scripts/install-packages daemon\n")


def test_crate_is_installed_only_when_its_version_differs(setup, tmp_path):
    write_command(tmp_path / "tools/bin/maker", "echo maker 1.0.0")
    assert setup("need-crate", tmp_path / "tools", "maker", "1.0.0")[1] == []
    [action] = setup("need-crate", tmp_path / "tools", "maker", "1.1.0")[1]
    assert action.endswith(" maker@1.1.0")


def test_requirements_are_installed_again_only_when_they_change(setup, tmp_path):
    write_command(tmp_path / "venv/bin/python", '[ "$1" = -c ] || echo pip >>"$LOG"')
    requirements = tmp_path / "requirements.txt"
    for text, actions in [("a==1", ["pip"]), ("a==1", []), ("a==2", ["pip"])]:
        requirements.write_text(text)
        assert setup("need-venv", tmp_path / "venv", requirements)[1] == actions
