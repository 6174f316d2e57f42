#!perl -T
use 5.014;
use warnings;
use lib 't/lib';
use Test::More;
use Fixtures     qw(ADA_PASSCODE haver_client haver_server converse);
use Scalar::Util qw(tainted);

my $password = 'opensesame' . substr $^X, 0, 0;
my $passcode = Authen::Libauth::Haver::passcode( 'Ada', $password, 'chat.example.org' );
ok( tainted($passcode),                                      'a function passes taint on' );
ok( !tainted( Authen::Libauth::Haver::passcode(qw(u p h)) ), 'and adds none' );

my $asked;
my $server = haver_server( lookup => sub { $asked = shift; $passcode } );
ok( converse( haver_client( password => $password ), $server )->granted, 'tainted input logs in' );
ok( tainted($asked),              'the name to look up is tainted' );
ok( tainted( $server->$_ ),       "$_ is tainted" ) for qw(user greeting peer unread);
ok( !tainted( $server->granted ), 'the outcome is not' );

done_testing;
