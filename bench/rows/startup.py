"""Whole processes that do one small job, as CGI scripts are."""

import re
import sys
from collections.abc import Callable, Iterator
from functools import partial
from hashlib import md5
from pathlib import Path
from statistics import fmean

from bench import gma_by_hand
from bench.comparison import Comparison, Sample
from bench.process import time_and_output
from libauth import http

# The fewest rounds that a server asks for, so that quick hashing hides no slow start.
CHALLENGE = gma_by_hand.challenge(64)
PERL = "use Authen::Libauth; print Authen::Libauth::GMA::response(@ARGV)"
PERL_PEER = """
use Digest::SHA 'sha256'; use MIME::Base64;
my ($bytes, $secret) = (decode_base64($ARGV[0]), $ARGV[1]);
my $digest = sha256($bytes . $secret);
$digest = sha256($secret . $digest) for 1 .. unpack 'n', $bytes;
print encode_base64($digest, '');
"""
PYTHON = "import sys, libauth; print(libauth.gma.response(*sys.argv[1:]), end='')"
PYTHON_PEER = """
import sys, base64, hashlib
challenge, secret = base64.b64decode(sys.argv[1]), sys.argv[2].encode()
digest = hashlib.sha256(challenge + secret).digest()
for _ in range(int.from_bytes(challenge[:2], 'big')):
    digest = hashlib.sha256(secret + digest).digest()
print(base64.b64encode(digest).decode(), end='')
"""
CGI = r"""
use Authen::Libauth;
my $guard = Authen::Libauth::HTTP::Guard->new(
    realm => 'Members', files => $ARGV[0], store => $ARGV[1]);
$guard->protect_cgi or exit;
print "Content-Type: text/plain\r\n\r\nHello, $ENV{REMOTE_USER}";
"""
CGI_PEER = r'use CGI; print "Content-Type: text/plain\r\n\r\nHello, ada"'
# Each request reads SQLite's whole log, which grows for this many and then starts afresh.
LOG_CYCLE = 200


def cgi_requests(scratch: Path) -> Callable[[], Sample]:
    users = scratch / "users"
    users.write_text(f"ada:Members:{md5(b'ada:Members:opensesame').hexdigest()}\n")
    command = ["perl", "-e", CGI, str(users), f"sqlite:{scratch}/store.db"]
    variables = {"REQUEST_METHOD": "GET", "REQUEST_URI": "/", "REMOTE_ADDR": "127.0.0.1"}
    refusal = str(time_and_output(command, variables).result)
    client = http.Client("ada", "opensesame")
    client.challenge(re.findall(r"WWW-Authenticate: (.*)\r", refusal))
    return lambda: time_and_output(
        command, {**variables, "HTTP_AUTHORIZATION": client.authorization("GET", "/")}
    )


def mean_of_cycle(request: Callable[[], Sample]) -> Sample:
    """The result is the set of the replies' bodies."""
    samples = [request() for _ in range(LOG_CYCLE)]
    bodies = {str(sample.result).partition("\r\n\r\n")[2] for sample in samples}
    return Sample(bodies, fmean(sample.cost for sample in samples))


def comparisons(scratch: Path) -> Iterator[Comparison]:
    for language, command, ours, peer_name, peer, target in [
        ("Perl", ["perl", "-e"], PERL, "Digest::SHA, MIME::Base64", PERL_PEER, 1.0),
        ("Python", [sys.executable, "-c"], PYTHON, "hashlib, base64", PYTHON_PEER, 1.1),
    ]:
        yield Comparison(
            work=f"{language} process that makes one GMA response",
            ours=partial(time_and_output, [*command, ours, CHALLENGE, gma_by_hand.SECRET]),
            peer_name=peer_name,
            peer=partial(time_and_output, [*command, peer, CHALLENGE, gma_by_hand.SECRET]),
            expected=gma_by_hand.response(CHALLENGE),
            target=target,
            runs=100,
        )
    yield Comparison(
        work="Perl CGI request with Digest on SQLite",
        ours=partial(mean_of_cycle, cgi_requests(scratch)),
        peer_name="loading CGI.pm",
        peer=partial(mean_of_cycle, partial(time_and_output, ["perl", "-e", CGI_PEER])),
        expected={"Hello, ada"},
        target=0.5,
        runs=4,
    )
