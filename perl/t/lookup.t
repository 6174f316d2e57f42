#!perl -T
use 5.014;
use warnings;
use lib 't/lib';
use Test::More;
use Fixtures     qw(ADA_PASSCODE IDENT_ADA error_of failure haver_client haver_server converse);
use Scalar::Util qw(weaken);

for my $option (qw(lookup users)) {
    my $server = haver_server( $option => sub { return { ada => ADA_PASSCODE }->{ $_[0] } } );
    is( converse( haver_client( password => 'opensesame' ), $server )->user,
        'Ada', "code as $option finds a user" );
}

my $server =
  converse( haver_client( password => 'opensesame' ), haver_server( lookup => sub { return } ) );
is( $server->reason, 'unknown user', 'an empty return means no such user' );

my $thrown = { from => 'database' };
for my $case ( [ dies => sub { die $thrown } ], [ 'gives a reference' => sub { {} } ] ) {
    $server = haver_server( lookup => $case->[1] );
    ok( error_of( sub { $server->feed(IDENT_ADA) } ), "a lookup that $case->[0] makes feed die" );
    ok( $server->done && !$server->granted,           'and the login is denied' );
}
is(
    error_of(
        sub {
            haver_server( lookup => sub { die $thrown } )->feed(IDENT_ADA);
        }
    ),
    $thrown,
    'its error is unchanged'
);

ONCE: {
    local $SIG{__WARN__} = sub { };
    $server = haver_server( lookup => sub { last ONCE } );
    like(
        error_of( sub { $server->feed(IDENT_ADA) } ),
        qr/Label not found/,
        'a lookup cannot jump out of feed'
    );
}

$server =
  haver_server( lookup => sub { undef $server; my @grown = ( 1 .. 100_000 ); ADA_PASSCODE } );
like( $server->feed(IDENT_ADA), qr/\AHAVER.*AUTH:TYPES/s, 'a lookup may drop its own handshake' );

$server = haver_server( lookup => sub { $server->feed("\n") } );
like( failure( sub { $server->feed(IDENT_ADA) } ), qr/^STATE: /, 'but not feed it' );

my $lookup = sub { die $thrown };
$server = haver_server( lookup => $lookup );
weaken($lookup);
error_of( sub { $server->feed(IDENT_ADA) } );
ok( $lookup, 'a handshake keeps its lookup' );
undef $server;
ok( !$lookup, 'and releases it, also after a failure' );

done_testing;
