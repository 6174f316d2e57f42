#!perl -T
use 5.014;
use warnings;
use lib 't/lib';
use Test::More;
use Fixtures qw(ADA_PASSCODE failure haver_client haver_server converse);

my @users  = ( users => { Ada => ADA_PASSCODE } );
my $server = haver_server(@users);
is_deeply(
    [ map { $server->$_ } qw(user guest reason greeting peer) ],
    [ (undef) x 5 ],
    'absent is one undef'
);
is_deeply( [ $server->done, $server->granted ], [ !1, !1 ], 'false is one value' );

converse( haver_client( password => 'opensesame', software => 'T/1' ), $server );
ok( $server->done && $server->granted, 'the right password is granted' );
is_deeply( [ $server->user, $server->peer ], [ 'Ada', 'T/1' ], 'the server knows who came' );
like( $server->greeting, qr{^HAVER\tT/1}, 'and what they said' );
$server->feed("JOIN\0\xff");
is( $server->unread, "JOIN\0\xff", 'what follows the login is handed back' );

$server = converse( haver_client( password => 'wrong' ), haver_server(@users) );
$server->close;
is_deeply(
    [ map { $server->$_ } qw(done granted reason) ],
    [ 1, !1, 'wrong password' ],
    'a wrong one is denied'
);

$server = converse( haver_client( password => 'any' ), haver_server( guests => 1 ) );
is_deeply( [ $server->user, $server->guest ], [ undef, 'Ada' ], 'a guest is not a user' );

for my $protocol ( 333, 423 ) {
    my $client = Authen::Libauth::GMA::Client->new( user => 'Ada', secret => 'dungeon' );
    $server = Authen::Libauth::GMA::Server->new(
        secret    => 's',
        gm_secret => 'dungeon',
        protocol  => $protocol
    );
    is( converse( $client, $server )->user, 'GM', "the GM logs in over protocol $protocol" );
}

my $client = Authen::Libauth::GMA::Client->new( secret => 's' );
$client->feed( join q{}, map { "// $_\n" } 1 .. 500 );
is_deeply( [ $client->take_lines ], [ map { "// $_" } 1 .. 500 ], 'other lines are passed on' );
is( scalar $client->take_lines, 0, 'only once' );

like( failure( sub { haver_server(@users)->feed( 'x' x 20_000 ) } ),
    qr/^LIMIT: /, 'an oversized line dies' );

done_testing;
