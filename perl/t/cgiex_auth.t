#!perl -T
use 5.014;
use warnings;
use lib 't/lib';
use Test::More;
use Authen::Libauth::CGIEx::Auth;
use Fixtures     qw(error_of);
use MIME::Base64 qw(decode_base64);
use Scalar::Util qw(tainted);
use Web          qw(cgiex_token);

my $class = 'Authen::Libauth::CGIEx::Auth';
local %ENV = ( REQUEST_METHOD => 'GET', SCRIPT_NAME => '/app', HTTP_HOST => 'Example.org' );

sub properties {
    my ( $password, @more ) = @_;
    return (
        form                  => { ce_user => 'ada', ce_pass => $password, colour => '<b>' },
        cookies               => { other   => 1 },
        guard_options         => { store   => 'memory:' },
        hook_get_pass_by_user => sub { 'opensesame' },
        @more,
    );
}

sub auth { my @arguments = @_; return $class->new( properties(@arguments) ) }

my $printed;

sub run {
    my ( $auth, @arguments ) = @_;
    local *STDOUT;    ## no critic (RequireInitializationForLocalVars) -- it is opened next
    open STDOUT, '>', \$printed or die "cannot open a string: $!\n";
    return Authen::Libauth::CGIEx::Auth::require_auth( $auth, @arguments );
}

ok( run( $class, properties('opensesame') ), 'require_auth is a class method' );
ok( run( { properties('opensesame') } ),     'and a function of a hash' );
is( $ENV{REMOTE_USER}, 'ada', 'it sets the variable' );
ok( !run( auth('wrong') ), 'a wrong password is false' );
like( $printed, qr/^Content-Security-Policy: .*\r\n\r\n.*is not right/ms, 'and gets our page' );
ok( !exists $ENV{REMOTE_USER}, 'and not the name of the last user' );

my $auth = auth('opensesame');
run($auth);
is_deeply( [ $auth->user, $auth->form ], [ 'ada', { colour => '<b>' } ], 'the login fields go' );
ok( !run($auth) && !defined $auth->user, 'so a used object lets nobody else in' );

$auth = auth( undef, form => { u => 'ada', p => [ "\x{141}", 'other' ] } );
$auth->key_user('u');
$auth->key_pass('p');
$auth->key_cookie('c');
$auth->host('h');
$auth->set_hook_get_pass_by_user( sub { "@_[1, 2]" eq 'ada h' ? "\xc5\x81" : undef } );
ok( run($auth), 'setters count, and a form may hold arrays and decoded text' );
like( $printed, qr/^Set-Cookie: c=/m, 'the cookie is renamed' );

my @seen;
run( auth( 'wrong', hook_print => sub { @seen = @_[ 1, 2 ] }, hook_payload => sub { qw(a b) } ) );
is_deeply( [ $seen[0], @{ $seen[1] }{qw(colour ce_user ce_pass key_pass script_name)} ],
    [ qw(get_login_info <b> ada), undef, qw(ce_pass /app) ], 'hook_print gets no password' );
like( $seen[1]{payload}, qr{\A\d{10}/a/b\z}, 'hook_payload adds to the payload' );
run( auth( 'opensesame', payload => '1/x' ) );
like( decode_base64( ( $printed =~ /ce_auth=([^;]+)/ )[0] =~ s/%(..)/chr hex $1/ger ),
    qr{\Aada:sha1\(\d{10}/x/0/}, 'which reaches the cookie' );

my $verify = sub {
    my ( $self, @arguments ) = @_;
    @seen = @arguments;
    return $arguments[1] eq 'master' || $self->hook_verify_userpass(@arguments);
};
is_deeply( [ map { run( auth( $_, hook_verify_userpass => $verify ) ) } qw(master opensesame no) ],
    [ 1, 1, 0 ], 'hook_verify_userpass decides, and may ask for the default' );
is_deeply( \@seen, [qw(ada no example.org)], 'it gets the host' );
is( error_of( sub { run( auth( 'x', $_ => sub { die "down\n" } ) ) } ), "down\n", "$_ may die" )
  for qw(hook_verify_userpass hook_get_pass_by_user);

package Site {
    use parent -norequire, 'Authen::Libauth::CGIEx::Auth';

    sub init                  { return @seen = 'init' }
    sub hook_get_pass_by_user { return 'secret' }
    sub hook_success          { my ( $self, $user ) = @_; return push @seen, $user }
    sub basic_login_template  { return '[% error %] [% colour %] [% login_script %]' }
    sub login_script          { return '<script></script>' }

    sub verify_userpass {
        my ( $self, @arguments ) = @_;
        push @seen, 'verify';
        return $self->SUPER::verify_userpass(@arguments);
    }

    sub hook_print {
        my ( $self, $step, $form ) = @_;
        return $self->SUPER::hook_print( $step, { %{$form}, error => 'No.' } );
    }
}
ok( run( 'Site', properties('secret') ), 'a subclass overrides hooks' );
is_deeply( \@seen, [qw(init verify ada)], 'which run in order' );
run( 'Site', properties('wrong') );
like( $printed, qr{\r\n\r\nNo[.] &#60;b&#62; <script></script>\z}, 'its template is escaped' );

{
    my $page = auth( undef, form => { login_script => '<i>', action => '//elsewhere', a => 'b' } );
    $page->{basic_login_template} = '[% a %] [% action %] [% login_script %]';
    local *STDOUT;    ## no critic (RequireInitializationForLocalVars) -- it is opened next
    open STDOUT, '>', \$printed or die "cannot open a string: $!\n";
    $page->basic_login_page( $page->form );
}
like( $printed, qr{\r\n\r\nb /app <script }, "a visitor's fields replace no value of the page" );

my %hooks = (
    'a reshaped field is no script' =>
      [ { login_script => [qw(<i> <b>)] }, { login_script => '<i>' }, qr{\A/app <script } ],
    'a hook may replace the script and the action' =>
      [ {}, { login_script => '<i>[% action %]', action => '/b' }, qr{\A/b <i>\[% action %\]\z} ],
);
for my $case ( sort keys %hooks ) {
    my ( $sent, $given, $wanted ) = @{ $hooks{$case} };
    my $print = sub { $_[0]->basic_login_page($given) };
    my @page  = ( hook_print => $print, basic_login_template => '[% action %] [% login_script %]' );
    run( auth( undef, form => $sent, @page ) );
    like( $printed =~ s/.*?\r\n\r\n//sr, $wanted, $case );
}

my $old = cgiex_token( 'opensesame', join q{/}, time - 100, 0 );
for my $hooks ( [], [ hook_verify_userpass => $verify ] ) {
    ok( run( auth( $old, @{$hooks} ) ), 'a token is good for a while' );
    local $Authen::Libauth::CGIEx::Auth::EXPIRE_LOGINS = 50;
    ok( !run( auth( $old, @{$hooks} ) ), 'which a global sets' );
}
like( $class->new->login_script, qr/data-hash="sha1"/, 'the script is there for any page' );
{
    local $Authen::Libauth::CGIEx::Auth::USE_PLAINTEXT = 1;
    is( $class->new->login_script, q{}, 'unless logins are plain' );
}

is( $class->new( key_user => 'u' )->auth_string_sha1( 'ada', 'pw', 'yes', 1234 ) =~ s/%(..)/chr hex $1/ger,
    'u=ada&ce_pass=' . cgiex_token( 'pw', '1234/1' ) . '&ce_save=1', 'auth_string_sha1' );
{
    local @ENV{qw(QUERY_STRING HTTP_COOKIE)} = ( 'a=1&a=2&b=3', 'c=4; c=5' );
    is_deeply( [ map { $class->new->$_ } qw(form cookies) ],
        [ { a => [ 1, 2 ], b => 3 }, { c => 4 } ], 'form and cookies come from the request' );
    local @INC = ();
    like( error_of( sub { $class->new->cgix } ), qr/^cgix needs CGI::Ex; install/, 'cgix advises' );
}

{
    my $refused = auth( 'wrong', form => { ce_user => "J\xC3\xA4", ce_pass => 'wrong' } );
    local *STDOUT;    ## no critic (RequireInitializationForLocalVars) -- it is opened next
    open STDOUT, '>:encoding(UTF-8)', \my $page or die "cannot open a string: $!\n";
    $refused->require_auth;
    close STDOUT or die "cannot close a string: $!\n";
    like( $page, qr/value="J\xC3\xA4"/, 'a layer on STDOUT does not encode the page again' );
}

my %pages = (
    'our page'         => [],
    'an own template'  => [ basic_login_template => 'mine' ],
    'the cookies page' => [ form => { ccheck => time }, cookies => {} ],
);
for my $page ( sort keys %pages ) {
    run( auth( 'wrong', @{ $pages{$page} } ) );
    my ($head) = $printed =~ m{\A(.*^Content-Type: text/html.*?\r\n\r\n).}ms;
    local $ENV{REQUEST_METHOD} = 'HEAD';
    run( auth( 'wrong', @{ $pages{$page} } ) );
    is( $printed, $head, "HEAD gets the headers of $page and no body" );
}

for my $case (
    [ 'only as a class method', sub { run( auth('opensesame'), key_user => 'u' ) } ],
    [ 'or one hash reference',  sub { $class->new( {}, key_user => 'u' ) } ],
    [ 'not hold key_pass',      sub { run( auth( 'x', guard_options => { key_pass => 'p' } ) ) } ],
    [ 'not hold lookup',        sub { run( auth( 'x', guard_options => { lookup => sub { } } ) ) } ],
  )
{
    like( error_of( $case->[1] ), qr/$case->[0]/, "refused: $case->[0]" );
}

is_deeply(
    [ map { $class->new->$_ } qw(form_name key_cookie key_cookie_check key_logout key_user) ],
    [qw(ce_form ce_auth ccheck logout ce_user)],
    'the default names are those of CGI::Ex 1.14'
);

my $defaults = Authen::Libauth::CGIEx::Guard->new( check => sub { 0 }, store => 'memory:' )
  ->check( Authen::Libauth::Request->new( GET => q{/} ) )->values;
for my $name ( 'form_name', map { "key_$_" } qw(cookie cookie_check logout pass redirect save user) ) {
    is( $class->new->$name, $defaults->{$name}, "$name is the guard's" );
    ok( !tainted( $class->new->$name ), 'and is not tainted' );
}

done_testing;
