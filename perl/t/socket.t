#!perl
use 5.014;
use warnings;
use lib 't/lib';
use Test::More;
use Fixtures qw(ADA_PASSCODE IDENT_ADA error_of failure haver_client haver_server);
use IO::Socket::INET;
use POSIX       qw(_exit);
use Time::HiRes ();

alarm 60;
my $listener = IO::Socket::INET->new( LocalAddr => '127.0.0.1', Listen => 1 ) or die "$!\n";
my @users    = ( users => { Ada => ADA_PASSCODE } );

sub connection {
    my $near = IO::Socket::INET->new( '127.0.0.1:' . $listener->sockport ) or die "$!\n";
    return ( $near, scalar $listener->accept );
}

# Gives the result of $near_side, while a child runs $far_side at the other end.
sub against {
    my ( $far_side, $near_side ) = @_;
    my ( $near,     $far )       = connection();
    my $pid = fork // die "cannot fork: $!\n";
    if ( !$pid ) {
        alarm 60;
        close $near;
        _exit( eval { $far_side->($far); 1 } ? 0 : 1 );
    }
    close $far;
    my $result = $near_side->($near);
    close $near;
    waitpid $pid, 0;
    return $result;
}

sub serve {
    my ($socket) = @_;
    return haver_server(@users)->run($socket) && syswrite $socket, "MOTD\r\n";
}

my $after_error = sub {
    local $@ = 'earlier';
    haver_server()->run(@_);
    return "$@";
};
is( against( sub { }, $after_error ), 'earlier', "run leaves the caller's last error alone" );

my $client = haver_client( password => 'opensesame' );
is( against( \&serve, sub { $client->run(@_) && $client->unread . ( readline( $_[0] ) // q{} ) } ),
    "MOTD\r\n", 'a login is granted, and what follows it is not lost' );
ok( !against( \&serve, sub { haver_client( password => 'wrong' )->run(@_) } ), 'a refusal is false' );

my $server = haver_server(@users);
ok( !against( sub { }, sub { $server->run(@_) } ) && $server->done, 'a peer that hangs up is denied' );

my ( $near, $far ) = connection();
setsockopt $far, SOL_SOCKET, SO_LINGER, pack 'ii', 1, 0 or die "$!\n";
close $far;
ok( !haver_server(@users)->run($near), 'so is one that resets' );

socketpair $near, $far, AF_UNIX, SOCK_STREAM, 0 or die "$!\n";
syswrite $far, IDENT_ADA;
close $far;
ok( !haver_server( guests => 1 )->run($near), 'or has gone before its grant is sent' );

open $near, '+<', '/dev/full' or die "$!\n";    ## no critic (RequireBriefOpen)
like( failure( sub { haver_client( password => 'x' )->run($near) } ),
    qr/^SYSTEM: cannot write/, 'any other failure is an error' );

( $near, $far ) = connection();
$server = haver_server(@users);
my $error = error_of( sub { $server->run( $near, timeout => 0.05 ) } );
is_deeply( [ $error->code, $error->file ], [ 'LIMIT', __FILE__ ], 'a silent peer times out' );
ok( $server->done && $near->blocking, 'which ends the login and restores the socket' );

my $drip = sub {
    local $SIG{PIPE} = 'IGNORE';
    Time::HiRes::sleep(0.01) while syswrite $_[0], 'x';
};
my $impatient = sub {
    my ($socket) = @_;
    return failure( sub { haver_server(@users)->run( $socket, timeout => 0.1 ) } );
};
like( against( $drip, $impatient ), qr/^LIMIT: .*time-out/, 'the time-out is for the whole login' );

syswrite $far, IDENT_ADA;
is( error_of( sub { haver_server( lookup => sub { die "down\n" } )->run($near) } ),
    "down\n", 'the error of a lookup comes out' );
like( failure( sub { haver_server()->run( $near, @{$_} ) } ), qr/^OPTION: /, "@{$_} is refused" )
  for [ timeout => 0 ], [ timeout => 'soon' ], [ time => 1 ];
like( failure( sub { haver_server()->run(undef) } ), qr/^ARGUMENT: socket/, 'and so is no socket' );

done_testing;
