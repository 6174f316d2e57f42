#!perl -T
use 5.014;
use warnings;
use lib 't/lib';
use Test::More;
use Digest::SHA qw(sha1_hex);
use Fixtures    qw(failure);
use Web         qw(published_accounts ticket_login post);

my ( $old, $new ) = map { sha1_hex("ab$_") } qw(old new);
is( Authen::Libauth::CGIscriptor::stored_hash( 'ab', 'old' ), $old,               'stored_hash' );
is( Authen::Libauth::CGIscriptor::response( 'cd', $old ),     sha1_hex("cd$old"), 'response' );
is( Authen::Libauth::CGIscriptor::change( $old, $new ),
    unpack( 'H*', pack( 'H*', $old ) ^ pack 'H*', $new ), 'change' );

my $directory = published_accounts();
my $guard     = Authen::Libauth::CGIscriptor::Guard->new(
    passwords => $directory,
    areas     => ['^/Private'],
    store     => 'memory:'
);

sub log_in {
    my @login = @_;
    return $guard->check( post( ticket_login( $guard->check( post(q{}) )->body, @login ) ) );
}
is( log_in( test => 'test' )->user,    'test',           'the published account logs in' );
is( log_in( test => 'wrong' )->reason, 'wrong password', 'with its password alone' );
ok( $guard->check( Web::get() ), 'other paths are open' );

my $accounts = Authen::Libauth::CGIscriptor::Accounts->new($directory);
ok( $accounts->add( 'ada', password => 'a', allowed_paths => ['^/'], addresses => ['192.0.2.1'] ),
    'add' );
ok( !$accounts->add( 'ada', password => 'b' ),                           'only once' );
ok( $accounts->verify( ada => 'a' ) && !$accounts->verify( ada => 'b' ), 'verify' );
is_deeply( [ sort $accounts->users ], [qw(ada test)], 'users' );
is( log_in( ada => 'a' )->reason, 'wrong address', 'the addresses count' );
$accounts->change( 'ada', addresses => [], allowed_paths => undef );
ok( log_in( ada => 'a' ), 'an empty list empties, and undef keeps' );
$accounts->change( 'ada', allowed_paths => [] );
is( log_in( ada => 'a' )->reason, 'path not allowed', 'paths too' );
ok( ( grep { /ada.*AllowedPaths/ } $accounts->audit ),     'which the audit reports' );
ok( $accounts->delete('ada') && !$accounts->delete('ada'), 'delete' );

my $tainted = $directory . substr $^X, 0, 0;
like( failure( sub { Authen::Libauth::CGIscriptor::Accounts->new($tainted) } ),
    qr/^ARGUMENT: directory is tainted/, 'a tainted directory is refused' );
like( failure( sub { Authen::Libauth::CGIscriptor::Guard->new( $_ => $tainted ) } ),
    qr/^OPTION: .*"$_" is tainted/, "and so is a tainted $_" )
  for qw(passwords sessions areas login_page change_page);

done_testing;
