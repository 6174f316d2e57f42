#!perl -T
use 5.014;
use warnings;
use lib 't/lib';
use Test::More;
use Digest::MD5 qw(md5_hex);
use Fixtures    qw(failure);

my $challenge = qq{Digest realm="Caf\xe9", nonce="n", qop="auth-int"};

# RFC 2617's response to that challenge. Without a method it is the server's proof.
sub response {
    my ( $header, $method, $body ) = @_;
    my ($cnonce) = $header =~ /cnonce="([^"]+)"/;
    return md5_hex( join q{:}, md5_hex("ada:Caf\xe9:opensesame"),
        'n', '00000001', $cnonce, 'auth-int', md5_hex( "$method:/a:" . md5_hex($body) ) );
}

sub client {
    my @options = @_;
    return Authen::Libauth::HTTP::Client->new( 'ada', 'opensesame', @options );
}

my $client = client();
ok( $client->challenge( 'Negotiate', $challenge ), 'challenges are a list' );
ok( client()->challenge( [$challenge] ),           'or an array' );
my $header = $client->authorization( PUT => '/a', "\0\xff" );
like( $header, qr/response="${\ response( $header, PUT => "\0\xff" ) }"/, 'the body is covered' );
like( $header, qr/realm="Caf\xe9"/, 'a realm that is not UTF-8 goes back unchanged' );
my $info = 'rspauth="' . response( $header, q{}, 'reply' ) . q{"};
like( failure( sub { $client->confirm( $info, 'other' ) } ), qr/^PROTOCOL: /, 'a wrong proof dies' );
ok( $client->confirm( $info, 'reply' ), 'the right one does not' );
like( failure( sub { client( allow_basic => 0 )->challenge('Basic realm="r"') } ),
    qr/^PROTOCOL: /, 'options are passed on' );

my $exchange = client()->exchange( GET => 'http://example.org/a' );
is_deeply( [ $exchange->header ], [], 'an exchange starts with no header' );
ok( $exchange->reply( 401, { 'www-authenticate' => [ 'Negotiate', $challenge ] } ), 'and retries' );
( my $name, $header ) = $exchange->header;
is( $name, 'Authorization', 'with a header' );
like( $header, qr/response="${\ response( $header, GET => q{} ) }"/, 'for an empty body' );
ok( $exchange->needs_reply_body, 'auth-int needs the body of the reply' );
$info = 'rspauth="' . response( $header, q{}, 'reply' ) . q{"};
ok( !$exchange->reply( 200, [ 'Authentication-Info' => $info ], 'reply' ), 'which ends it' );

$exchange = client()->exchange( PUT => 'http://example.org/a', undef );
like( failure( sub { $exchange->reply( 401, [ 'WWW-Authenticate' => $challenge ] ) } ),
    qr/auth-int/, 'undef is a stream, which auth-int cannot cover' );
like( failure( sub { $exchange->reply( 'OK', [] ) } ), qr/^ARGUMENT: status/, 'a status is a number' );

my $begun = Authen::Libauth::HTTP::Client->new(qw(ada x))->exchange( GET => 'http://example.org/' );
like( failure( sub { $begun->reply( undef, [] ) } ), qr/^ARGUMENT: status/, 'a reply needs a status' );
ok( !$begun->reply( 200, [ 'X Foo' => 1 ] ), "a server's odd header is skipped" );

done_testing;
