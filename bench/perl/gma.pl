#!/usr/bin/perl
# Usage: gma.pl CHALLENGE SECRET. A worker for bench/worker.py.
use 5.014;
use warnings;
use Authen::Libauth;
use Digest::SHA qw(sha256);
use IO::Handle;
use MIME::Base64 qw(decode_base64 encode_base64);
use Time::HiRes  qw(clock_gettime CLOCK_PROCESS_CPUTIME_ID);

sub by_hand {
    my ( $challenge, $secret ) = @_;
    my $bytes  = decode_base64($challenge);
    my $digest = sha256( $bytes . $secret );
    $digest = sha256( $secret . $digest ) for 1 .. unpack 'n', $bytes;
    return encode_base64( $digest, q{} );
}

my %sides = ( ours => \&Authen::Libauth::GMA::response, peer => \&by_hand );
STDOUT->autoflush;
while ( my $side = STDIN->getline ) {
    chomp $side;
    my $start    = clock_gettime(CLOCK_PROCESS_CPUTIME_ID);
    my $response = $sides{$side}->(@ARGV);
    say clock_gettime(CLOCK_PROCESS_CPUTIME_ID) - $start, " $response";
}
