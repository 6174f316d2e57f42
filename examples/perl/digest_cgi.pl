#!/usr/bin/perl -T
# A CGI script behind Digest. EXAMPLE_USERS names the password file, EXAMPLE_STORE a store.
use 5.014;
use warnings;
use Authen::Libauth;

# The web server's configuration sets these two, and a client cannot, so they may be untainted.
my ( $users, $store ) = map { ( $ENV{$_} // q{} ) =~ /\A(.+)\z/s ? "$1" : undef }
  qw(EXAMPLE_USERS EXAMPLE_STORE);
my $guard = Authen::Libauth::HTTP::Guard->new(
    realm => 'Members',
    files => $users,
    store => $store,
    qop   => [qw(auth auth-int)],
);
$guard->protect_cgi or exit;

# From here on, the script is as it always was.
binmode $_ for *STDIN, *STDOUT;
read STDIN, my $body, $ENV{CONTENT_LENGTH} || 0;
print "Content-Type: text/plain\r\n\r\n", "Hello, $ENV{REMOTE_USER}\n", $body;
