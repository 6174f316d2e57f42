#!/usr/bin/perl
# Serves one login on a free loopback port. Usage: login_server.pl haver|gma|gma3
use 5.014;
use warnings;
use Authen::Libauth;
use IO::Socket::INET;

my $host    = 'chat.example.org';
my %secrets = ( secret => 'opensesame', gm_secret => 'dungeon' );
my %servers = (
    haver => sub {
        my $passcode = Authen::Libauth::Haver::passcode( 'Ada', 'opensesame', $host );
        Authen::Libauth::Haver::Server->new( host => $host, users => { Ada => $passcode } );
    },
    gma  => sub { Authen::Libauth::GMA::Server->new(%secrets) },
    gma3 => sub { Authen::Libauth::GMA::Server->new( %secrets, protocol => 333 ) },
);
my $make  = $servers{ $ARGV[0] // q{} } or die "usage: $0 haver|gma|gma3\n";
my $login = $make->();

my $listener = IO::Socket::INET->new( LocalAddr => '127.0.0.1', Listen => 1 )
  or die "cannot listen: $!\n";
STDOUT->autoflush(1);
say $listener->sockport;

my $socket = $listener->accept or die "cannot accept: $!\n";
my $granted = eval { $login->run($socket) };
warn $@->message, "\n" if !defined $granted;
say $granted ? 'granted ' . $login->user : 'denied';
