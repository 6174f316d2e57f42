#!perl -T
use 5.014;
use warnings;
use lib 't/lib';
use Test::More;
use Data::Dumper qw(Dumper);
use Digest::MD5  qw(md5_hex);
use Fixtures     qw(error_of failure);
use Web          qw(ADA_HA1 basic credentials get guard log_in scratch_file);

my $path    = scratch_file( 'ada:Members:' . ADA_HA1 . "\n" );
my $guard   = guard( files => $path, qop => [qw(auth auth-int)], cost => 4 );
my $refusal = $guard->check( get() );
ok( !$refusal && !$refusal->granted, 'a refusal is false' );
is_deeply(
    [ map { $refusal->$_ } qw(status reason user detail session_id reauthenticated body values) ],
    [ 401, 'no credentials', (undef) x 4, "401 Unauthorized\n", {} ],
    'and tells what to send'
);
is( $refusal->status_line, '401 Unauthorized', 'the status has a phrase' );
like( { $refusal->headers }->{'WWW-Authenticate'}, qr/^Digest /, 'headers are names and values' );
is( scalar $refusal->headers, scalar( () = $refusal->headers ), 'or their number' );

my $verdict = log_in( $guard, $refusal );
ok( $verdict && $verdict->login, 'a grant is true' );
is( $verdict->reauthenticated, !1, 'a fresh login is defined and false' );
is_deeply( $verdict->environment, { REMOTE_USER => 'ada', AUTH_TYPE => 'Digest' }, 'its variables' );
my $secret = $guard->session_secret($verdict);
like( $secret, qr/\A[[:xdigit:]]{64}\z/, 'a session has a secret' );
is( $guard->session_secret( $verdict->session_id ), $secret, 'also by its identifier' );

$verdict = log_in( $guard, $guard->relogin($verdict) );
is( $verdict->reauthenticated, !0, 'the answer to a relogin is true' );
ok( $guard->logout($verdict) && !$guard->logout( $verdict->session_id ), 'a session ends once' );
is( $guard->session_secret($verdict), undef, 'and loses its secret' );

my $header  = credentials( $guard->check( get() )->cgi_reply, body => "\0\xff", cnonce => "\xe9" );
my $request = Authen::Libauth::Request->from_environment(
    {
        REQUEST_METHOD     => 'POST',
        REQUEST_URI        => q{/},
        CONTENT_LENGTH     => 2,
        HTTP_AUTHORIZATION => $header,
        HTTP_X_UNSET       => undef,
        'psgi.input'       => *STDIN,
        'psgi.version'     => [ 1, 1 ],
        'app.title'        => "\x{141}",
    }
);
is( $guard->body_wanted($request), 2, 'auth-int wants the body of a PSGI request' );
$request->set_body("\0\xff");
$verdict = $guard->check($request);
my ($nonce) = $header =~ /\bnonce="([^"]+)"/;
my $proof = md5_hex( join q{:}, ADA_HA1, $nonce, '00000001', "\xe9", 'auth-int',
    md5_hex( ':/:' . md5_hex("\x80") ) );
my $info = { $guard->reply_headers( $verdict, "\x80" ) }->{'Authentication-Info'};
like( $info, qr/rspauth="$proof"/, 'the proof covers the body of the reply' );
like( $info, qr/cnonce="\xe9"/,    'a header that is not UTF-8 comes back unchanged' );

is_deeply( [ $guard->list_users ], ['ada'], 'users are listed' );
like( failure( sub { $guard->set_password( $refusal, 'ada', 'new' ) } ),
    qr/^FORBIDDEN: /, 'a refusal cannot set a password' );
like( failure( sub { $guard->set_password( bless( {}, ref $verdict ), 'ada', 'new' ) } ),
    qr/^ARGUMENT: /, 'nor can a forged verdict' );
$guard->set_password( $verdict, 'ada', 'new' );
like( do { local @ARGV = $path; join q{}, readline },
    qr/${\ md5_hex('ada:Members:new') }/, 'a grant can' );
ok( $guard->has_password('ada') && $guard->del_password( $verdict, 'ada' ), 'and delete it' );
ok( !$guard->has_password('ada'), 'which removes the user' );

$guard = guard( type => 'basic', lookup => sub { return { ada => 'opensesame' }->{ $_[0] } } );
is( $guard->check(basic)->user, 'ada', 'a lookup finds a user' );
like( failure( sub { $guard->logout( $guard->check(basic) ) } ),
    qr/^ARGUMENT: .*only Digest/, 'Basic has no session' );
unlike( Dumper( $guard, basic, $guard->check(basic) ), qr/sesame|YWRh/, 'a dump shows no secret' );
is( log_in( guard( lookup => sub { return } ) )->reason, 'unknown user', 'nothing is no user' );
ok( !guard( type => 'basic', lookup => sub { !1 } )->check( get( Authorization => 'Basic YWRhOg==' ) ),
    'false is not the empty password' );

my $thrown = { from => 'database' };
is( error_of( sub { log_in( guard( lookup => sub { die $thrown } ) ) } ),
    $thrown, 'the error of a lookup is unchanged' );

my $depth = 0;
$guard = guard(
    type   => 'basic',
    lookup => sub { $guard->check(basic) if !$depth++; undef $guard; 'opensesame' }
);
ok( $guard->check(basic) && $depth == 2, 'a lookup may use its guard, and drop it' );

$guard = guard( users => { ada => ADA_HA1 }, store => 'sqlite:' . scratch_file(q{}) . '.db' );
my @once  = ( Authorization => credentials( $guard->check( get() )->cgi_reply ) );
my $child = fork // die "cannot fork: $!\n";
exit( $guard->check( get(@once) ) ? 0 : 1 ) if !$child;
waitpid $child, 0;
is( $?, 0, 'a child accepts the answer to its parent' );
is( $guard->check( get(@once) )->reason, 'replay', 'and the parent knows' );

done_testing;
