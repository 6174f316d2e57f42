#!perl
use 5.014;
use warnings;
use lib 't/lib';
use Test::More;
use Digest::SHA qw(sha1_hex);
use IO::Socket::INET;
use Program qw(finish start);
use Web     qw(ADA_HA1 cgiex_token credentials get guard published_accounts scratch_file
  ticket_login);

alarm 60;

my $users  = scratch_file( 'ada:Members:' . ADA_HA1 . "\n" );
my @script = qw(-T ../examples/perl/digest_cgi.pl);
my %cgi    = ( EXAMPLE_USERS => $users, EXAMPLE_STORE => "sqlite:$users.db", REQUEST_URI => q{/} );
my $prompt = finish( start( { %cgi, REQUEST_METHOD => 'GET' }, @script ), q{} )->[0];
like( $prompt, qr/\AStatus: 401 .*\r\n\r\n401 Unauthorized\n\z/s, 'digest_cgi prompts and stops' );

my $body = join( q{}, map { chr } 0 .. 255 ) x 400;
%cgi = (
    %cgi,
    REQUEST_METHOD     => 'POST',
    CONTENT_LENGTH     => length $body,
    HTTP_AUTHORIZATION => credentials( $prompt, body => $body )
);
like( finish( start( \%cgi, @script ), scalar reverse $body )->[0],
    qr/\AStatus: 401 /, 'it refuses another body' );
my ( undef, $page ) = split /\r\n\r\n/, finish( start( \%cgi, @script ), $body )->[0], 2;
ok( $page eq "Hello, ada\n$body", 'and can still read the right one' );

my %site = (
    EXAMPLE_CGIEX_USERS => scratch_file( 'Ada:sha1(' . sha1_hex('opensesame') . ")\n" ),
    EXAMPLE_ACCOUNTS    => published_accounts(),
    EXAMPLE_STORE       => $cgi{EXAMPLE_STORE},
    REQUEST_METHOD      => 'POST',
    REQUEST_URI         => '/Private/index.html',
    REMOTE_ADDR         => '127.0.0.1',
    CONTENT_TYPE        => 'application/x-www-form-urlencoded',
    HTTP_COOKIE         => 'a=b',
);

sub submit {
    my ( $scheme, $form ) = @_;
    my %variables = ( %site, CONTENT_LENGTH => length $form );
    return finish( start( \%variables, '-T', "../examples/perl/${scheme}_cgi.pl" ), $form )->[0];
}

my %login = (
    cgiex       => [ Ada  => 'ce_user=Ada&ce_pass=' . cgiex_token( 'opensesame', time . '/0' ) ],
    cgiscriptor => [ test => ticket_login( submit( cgiscriptor => q{} ), test => 'test' ) ],
);
for my $scheme ( sort keys %login ) {
    my ( $user, $form ) = @{ $login{$scheme} };
    like( submit( $scheme, q{} ), qr{type="password".*</html>\s*\z}s, "${scheme}_cgi asks and stops" );
    like( submit( $scheme, $form ), qr/^Set-Cookie: .*\r\n\r\nHello, $user\n\Q$form\E\z/ms,
        'it logs in, and can still read the form' );
}

my $after_cgi_pm = <<'PERL';
use CGI;
use Authen::Libauth::CGIEx::Auth;
CGI->new;
Authen::Libauth::CGIEx::Auth->require_auth( hook_get_pass_by_user => sub { 'opensesame' } )
  and print "in as $ENV{REMOTE_USER}";
PERL
my $sent = $login{cgiex}[1];
like( finish( start( { %site, CONTENT_LENGTH => length $sent }, '-e', $after_cgi_pm ), $sent )->[0],
    qr/in as Ada\z/, 'CGIEx::Auth finds a login that CGI.pm has read' );

my $guard    = guard( files => $users );
my $listener = IO::Socket::INET->new( LocalAddr => '127.0.0.1', Listen => 1 ) or die "$!\n";
my $url      = 'http://127.0.0.1:' . $listener->sockport . q{/};

sub serve_one {
    my $peer    = $listener->accept;
    my $head    = do { local $/ = "\r\n\r\n"; readline $peer };
    my $verdict = $guard->check( get( $head =~ /^([\w-]+): (.*)\r$/mg ) );
    my @headers = $verdict->headers;
    printf {$peer} "HTTP/1.0 %d Done\r\n" . "%s: %s\r\n" x ( @headers / 2 ) . "\r\n",
      $verdict->status, @headers;
    return close $peer;
}

for my $case ( [ opensesame => "granted ada\n", 0 ], [ wrong => "denied: 401\n", 1 ] ) {
    my ( $password, @expected ) = @{$case};
    my $client = start( {}, '../examples/perl/http_client.pl', $url, 'ada', $password );
    serve_one() for 1 .. 2;
    is_deeply( finish( $client, q{} ), \@expected, "http_client with $password" );
}

done_testing;
