#!/usr/bin/perl
# Haver without libauth. With the arguments of login_client it is a client, else a server.
use 5.014;
use warnings;
use Digest::SHA qw(sha1_base64);
use IO::Socket::INET;
use List::Util qw(none);

my $HOST = 'chat.example.org';

sub answer {
    my ( $nonce, $user, $password ) = @_;
    return sha1_base64( $nonce . sha1_base64( $password . lc($HOST) . lc $user ) );
}

sub put {
    my ( $peer, @fields ) = @_;
    return print {$peer} join( "\t", @fields ), "\r\n";
}

sub expect {
    my ( $peer, @commands ) = @_;
    my $line = <$peer> // die "the peer hung up\n";
    $line =~ s/\r\n\z// or die "no CRLF after $line\n";
    my @fields = split /\t/, $line;
    die "unexpected $line\n" if none { $_ eq $fields[0] } @commands;
    return @fields;
}

sub client {
    my ( undef, $port, $user, $password ) = @_;
    my $peer = IO::Socket::INET->new("127.0.0.1:$port") or die "connect: $!\n";
    put( $peer, 'HAVER', 'Legacy/1', 'auth' );
    expect( $peer, 'HAVER' );
    put( $peer, 'IDENT', $user );
    expect( $peer, 'AUTH:TYPES' );
    put( $peer, 'AUTH:TYPE', 'AUTH:BASIC' );
    my ( undef, $nonce ) = expect( $peer, 'AUTH:BASIC' );
    put( $peer, 'AUTH:BASIC', 'sha1', answer( $nonce, $user, $password ) );
    my ( $command, @rest ) = expect( $peer, 'HELLO', 'FAIL' );
    say $command eq 'HELLO' ? "granted @rest" : "denied: @rest";
    return $command eq 'HELLO' ? 0 : 1;
}

sub server {
    my $listener = IO::Socket::INET->new( LocalAddr => '127.0.0.1', Listen => 1 ) or die "listen: $!\n";
    STDOUT->printflush( $listener->sockport, "\n" );
    my $peer  = $listener->accept;
    my $nonce = join q{}, map { chr 33 + rand 94 } 1 .. 26;
    expect( $peer, 'HAVER' );
    put( $peer, 'HAVER', $HOST, 'Legacy/1' );
    my ( undef, $user ) = expect( $peer, 'IDENT' );
    put( $peer, 'AUTH:TYPES', 'GPG:AUTH', 'AUTH:BASIC' );
    expect( $peer, 'AUTH:TYPE' );
    put( $peer, 'AUTH:BASIC', $nonce, 'md5', 'sha1' );
    my ( undef, $digest, $response ) = expect( $peer, 'AUTH:BASIC' );
    my $granted = $digest eq 'sha1' && $response eq answer( $nonce, 'Ada', 'opensesame' );
    put( $peer, $granted ? ( 'HELLO', $user ) : ( 'FAIL', 'AUTH:BASIC', 'auth.fail', $user, $digest ) );
    say $granted ? "granted $user" : 'denied';
    return 0;
}

exit( @ARGV > 1 ? client(@ARGV) : server() );
