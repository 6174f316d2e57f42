#!perl -T
use 5.014;
use warnings;
use lib 't/lib';
use Test::More;
use Fixtures    qw(ADA_PASSCODE error_of failure);
use Digest::SHA qw(sha1_base64);

my $passcode = \&Authen::Libauth::Haver::passcode;
my @recorded = ( 'md5', 't[sXvFbx5_jDon?SX@af_wtS.T', ADA_PASSCODE );

is( Authen::Libauth::version(),
    Authen::Libauth->VERSION, 'the module and the library have one version' );
is( Authen::Libauth::Haver::response(@recorded),
    'WsI8f1D44se3IcSaFdEiKw', 'a recorded login is answered' );
ok( Authen::Libauth::Haver::verify( @recorded, 'WsI8f1D44se3IcSaFdEiKw' ),
    'a right response verifies' );
is_deeply( [ Authen::Libauth::Haver::verify( @recorded, 'no' ) ],
    [ !1 ], 'a wrong one is one false value' );

my $upgraded = "caf\xe9\0!";
utf8::upgrade($upgraded);
is(
    $passcode->( 'u', $upgraded, 'h' ),
    sha1_base64("caf\xe9\0!hu"),
    'text is bytes, however Perl stores it'
);
ok( utf8::is_utf8($upgraded), 'the argument is left alone' );
is( $passcode->( 'u', 1234, 'h' ), sha1_base64('1234hu'), 'a number is its digits' );
like(
    failure( sub { $passcode->( 'u', "\x{141}", 'h' ) } ),
    qr/^ARGUMENT: wide.*password; encode/,
    'wide text dies'
);
is(
    failure( sub { $passcode->( 'u', undef, 'h' ) } ),
    'ARGUMENT: password is undefined',
    'undef is not empty'
);
like(
    failure( sub { $passcode->( 'u', [], 'h' ) } ),
    qr/^ARGUMENT: .*not a reference/,
    'an address is no secret'
);
like(
    failure( sub { $passcode->('u') } ),
    qr/^ARGUMENT: usage: .*user, password, host/,
    'arguments are counted'
);

my @gma = ( 'AGNwPOarMv0=', 'wxv7dpfxh' );
is(
    Authen::Libauth::GMA::response( @gma, $_ ),
    'ZzTWpo6FYAipU9gg1tTrv6+eI1MUcWowcJiapoTlnV0=',
    'rounds may be 0, undef or the count'
) for 0, undef, 99;
for my $rounds ( -1, 1.5, 'many', q{}, 4_294_967_296 ) {
    like(
        failure( sub { Authen::Libauth::GMA::response( @gma, $rounds ) } ),
        qr/^ARGUMENT: rounds/,
        "'$rounds' is no count"
    );
}

my ( $error, $line ) =
  ( error_of( sub { Authen::Libauth::GMA::response( q{*}, 's' ) } ), __LINE__ );
is_deeply( [ $error->code, $error->status ], [ 'ARGUMENT', 10 ], 'an error has a code and a status' );
is(
    "$error",
    $error->message . ' at ' . __FILE__ . " line $line.\n",
    'it prints with the place of the call'
);
ok( $error && $error eq "$error", 'it is true and compares as text' );

done_testing;
