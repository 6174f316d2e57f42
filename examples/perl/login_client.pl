#!/usr/bin/perl
# Logs in to a server on loopback. Usage: login_client.pl haver|gma|gma3 PORT USER PASSWORD
use 5.014;
use warnings;
use Authen::Libauth;
use IO::Socket::INET;

my ( $scheme, $port, $user, $password ) = @ARGV;
die "usage: $0 haver|gma|gma3 PORT USER PASSWORD\n"
  if @ARGV != 4 || $scheme !~ /\A(?:haver|gma3?)\z/;

# A GMA client tells the protocol from the server's greeting.
my $login =
  $scheme eq 'haver'
  ? Authen::Libauth::Haver::Client->new(
    user     => $user,
    password => $password,
    host     => 'chat.example.org'
  )
  : Authen::Libauth::GMA::Client->new( user => $user, secret => $password );

my $socket = IO::Socket::INET->new( PeerAddr => '127.0.0.1', PeerPort => $port )
  or die "cannot connect: $!\n";
eval { $login->run($socket); 1 } or warn $@->message, "\n";
say $login->granted ? 'granted ' . ( $login->user // $login->guest ) : 'denied: ' . $login->reason;
exit( $login->granted ? 0 : 1 );
