#!perl -T
use 5.014;
use warnings;
use lib 't/lib';
use Test::More;
use Fixtures     qw(ADA_PASSCODE failure haver_client haver_server converse);
use Web          qw(basic get guard scratch_file);
use Scalar::Util qw(tainted);
use Tie::Hash;
use Tie::Scalar;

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

my $guard   = guard( type => 'basic', lookup => sub { $asked = shift; $password } );
my $verdict = $guard->check(basic);
ok( $verdict && tainted($asked), 'a guard asks for a tainted name' );
ok( tainted( $verdict->user ) && tainted( $verdict->environment->{REMOTE_USER} ), 'and grants one' );
ok( tainted( $guard->check( get() )->cgi_reply ), 'its reply is tainted' );

my $clean = scratch_file("ada:x\n");
my $dirty = $clean . substr $^X, 0, 0;
my $store = 'memory:' . substr $^X, 0, 0;
my $block = "AuthFile $dirty";
ok( tainted( ( Authen::Libauth::Passwd::File->new($clean)->users )[0] ), 'so is a name in a file' );

{

    package Path;    ## no critic (ProhibitMultiplePackages) -- it stands for Path::Tiny
    use overload q{""} => sub { $dirty };
}

for my $case (
    [ files      => sub { Authen::Libauth::Passwd::File->new($dirty) } ],
    [ files      => sub { Authen::Libauth::Passwd::File->new( [ $clean, $dirty ] ) } ],
    [ files      => sub { Authen::Libauth::Passwd::File->new( bless {}, 'Path' ) } ],
    [ files      => sub { guard( files      => $dirty ) } ],
    [ store      => sub { guard( files      => $clean, store => $store ) } ],
    [ directives => sub { guard( directives => $block ) } ],
  )
{
    my ( $name, $make ) = @{$case};
    like( failure($make), qr/^OPTION: .*"$name" is tainted/, "taint in $name is refused" );
}
my @mixed = ( realm => $password, files => $clean, store => 'memory:' );
is( failure( sub { Authen::Libauth::HTTP::Guard->new(@mixed) } ),
    'no error', 'a tainted option does not spoil the next' );
my @formula = map { ( $_ => 'x' ) } qw(user realm method uri nonce);
ok( tainted( Authen::Libauth::HTTP::digest_response( password => $password, @formula ) ),
    'but it taints a result' );

tie my $host, 'Tie::StdScalar';
tie my $named, 'Tie::StdScalar';
tie my %named, 'Tie::StdHash';
( $host, $named, %named ) = ( 'h', { now => 1 }, now => 1 );
my %after_code = (
    argument  => sub { Authen::Libauth::Haver::passcode( 'Ada', $password, $host ) },
    reference => sub { Authen::Libauth::CGIEx::token( 'Ada', $password, $named ) },
    hash      => sub { Authen::Libauth::CGIEx::token( 'Ada', $password, \%named ) },
);
ok( tainted( $after_code{$_}->() ), "a tied $_ does not clean an earlier argument" )
  for sort keys %after_code;

done_testing;
