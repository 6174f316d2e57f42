#!/usr/bin/perl -T
# A CGI script behind CGIscriptor's login form.
# EXAMPLE_ACCOUNTS names the directory of accounts, EXAMPLE_STORE a store.
use 5.014;
use warnings;
use Authen::Libauth;

# The web server's configuration sets these two, and a client cannot, so they may be untainted.
my ( $accounts, $store ) = map { ( $ENV{$_} // q{} ) =~ /\A(.+)\z/s ? "$1" : undef }
  qw(EXAMPLE_ACCOUNTS EXAMPLE_STORE);
my $guard = Authen::Libauth::CGIscriptor::Guard->new( passwords => $accounts, store => $store );
$guard->protect_cgi or exit;

# From here on, the script is as it always was.
binmode $_ for *STDIN, *STDOUT;
read STDIN, my $body, $ENV{CONTENT_LENGTH} || 0;
print "Content-Type: text/plain\r\n\r\n", "Hello, $ENV{REMOTE_USER}\n", $body;
