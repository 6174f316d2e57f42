#!perl -T
use 5.014;
use warnings;
use lib 't/lib';
use Test::More;
use threads;
use Fixtures qw(ADA_PASSCODE failure haver_client haver_server converse);
use Web      qw(ADA_HA1 get guard log_in);

sub user_of {
    my ($server) = @_;
    return converse( haver_client( password => 'opensesame' ), $server )->user;
}

my @options = ( lookup => sub { ADA_PASSCODE } );
my $server  = haver_server(@options);
like(
    threads->create( \&failure, sub { $server->start } )->join,
    qr/^STATE: .*another thread/,
    'a cloned object is refused'
);
is( user_of($server), 'Ada', 'the original outlives the thread' );
is( threads->create( sub { user_of( haver_server(@options) ) } )->join,
    'Ada', 'a thread makes its own' );

my $returned = threads->create( sub { haver_server(@options) } )->join;
like( failure( sub { $returned->start } ), qr/^STATE: /, 'an object does not survive join' );

my $guard   = guard( lookup => sub { ADA_HA1 } );
my $verdict = log_in($guard);
like( threads->create( \&failure, $_ )->join, qr/^STATE: /, 'a cloned guard or verdict is refused' )
  for sub { $guard->check( get() ) }, sub { !$verdict };
is( threads->create( sub { log_in( guard( lookup => \&ADA_HA1 ) )->user } )->join,
    'ada', 'a thread makes its own guard' );
ok( $verdict && log_in($guard), 'and the originals still work' );

done_testing;
