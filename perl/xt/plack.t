#!perl
use 5.014;
use warnings;
use lib qw(t/lib xt/lib);
use Test::More;
use Fixtures              qw(error_of);
use HTTP::Message::PSGI   qw(req_to_psgi);
use HTTP::Request::Common qw(GET HEAD POST);
use LWP::UserAgent;
use Plack::Builder;
use Plack::Request;
use Site;
use Web qw(guard published_accounts ticket_login);

alarm 60;
my $constant = [ 200, [], ['constant'] ];

sub application {
    my ($env) = @_;
    my $text  = join q{ }, $env->{REMOTE_USER}, $env->{'libauth.verdict'}->user,
      Plack::Request->new($env)->content;
    my %responses = (
        '/constant' => $constant,
        '/delayed'  => sub { $_[0]->( [ 200, [], [$text] ] ) },
        '/streamed' => sub { my $out = $_[0]->( [ 200, [] ] ); $out->write($text); $out->close },
    );
    return $responses{ $env->{PATH_INFO} } // [ 200, [], [$text] ];
}

sub behind {
    my ( $guard, $app ) = @_;
    return builder { enable 'Lint'; enable 'Auth::Libauth', guard => $guard; $app // \&application };
}

my @ada   = ( users => { ada => 'opensesame' } );
my $cgiex = Authen::Libauth::CGIEx::Guard->new(@ada);
my $form  = 'ce_user=ada&ce_pass=opensesame';
my $agent = LWP::UserAgent->new;
my $site  = Site->new( behind($cgiex) );
like( $agent->get( $site->url(q{/}) )->content, qr/type="password"/, 'a visitor gets the form' );
for my $path (qw(/plain /delayed /streamed)) {
    my $response = $agent->post( $site->url($path), Cookie => 'a=b', Content => $form );
    is( $response->content, "ada ada $form", "$path has the user, the verdict and the body" );
    like( $response->header('Set-Cookie'), qr/^ce_auth=/, 'and the cookie of the grant' );
}

$site = Site->new( behind( guard( @ada, algorithms => 'MD5' ) ) );
$agent->credentials( $site->url(q{}) =~ s{.*/}{}r, qw(Members ada opensesame) );
is( $agent->get( $site->url(q{/}) )->content, 'ada ada ', "LWP's own Digest logs in" );

my @accounts = ( passwords => published_accounts(), store => 'memory:' );
$site = Site->new( behind( Authen::Libauth::CGIscriptor::Guard->new(@accounts) ) );
my $url   = $site->url('/Private/index.html');
my $login = ticket_login( $agent->get($url)->content, test => 'test' );
is( $agent->post( $url, Content => $login )->content, "test test $login", 'so does a ticket' );
undef $site;

my @log;

sub call {
    my ( $app, $request, %variables ) = @_;
    @log = ();
    my $logger = sub { push @log, "$_[0]{level} $_[0]{message}" };
    return $app->( { %{ req_to_psgi($request) }, 'psgix.logger' => $logger, %variables } );
}

call( behind($cgiex), POST( '/constant', Cookie => 'a=b', Content => $form ) );
is_deeply( $constant->[1], [], 'a shared response keeps nobody\'s cookie' );
is_deeply( call( behind($cgiex), HEAD(q{/}) )->[2], [], 'HEAD gets no body' );
is( "@log", 'info libauth: 127.0.0.1: no credentials', 'a refusal is logged' );
call( behind($cgiex), POST( q{/}, Content => "${form}x" ) );
like( "@log", qr/\Ainfo libauth: 127.0.0.1: wrong password: .*ada[^\n]*\z/, 'with its detail' );

my $scalar_only = behind( guard( @ada, optional => 1 ), sub { wantarray ? () : $constant } );
is( call( $scalar_only, GET(q{/}) )->[0], 200, 'the application is asked for one value' );

my $visit;
call( behind( guard( @ada, optional => 1 ), sub { $visit = shift; $constant } ),
    GET(q{/}), REMOTE_USER => 'root', AUTH_TYPE => 'Basic' );
is_deeply( [ grep { exists $visit->{$_} } qw(REMOTE_USER AUTH_TYPE PATH_INFO) ],
    ['PATH_INFO'], 'a guest has no name from elsewhere' );

my $broken = Authen::Libauth::CGIEx::Guard->new( lookup => sub { die "down\n" } );
open my $errors, '>', \my $written or die "$!\n";
my $response = call( behind( $broken, sub { die "let in\n" } ), POST( q{/}, Content => $form ),
    'psgix.logger' => undef, 'psgi.errors' => $errors );
call( behind($cgiex), GET(q{/}), 'psgix.logger' => undef, 'psgi.errors' => $errors );
close $errors;
is_deeply( [ @{$response}[ 0, 2 ], $written ],
    [ 500, ["500 Internal Server Error\n"], "libauth: down\n" ],
    'an error is a 500, and alone in psgi.errors' );
like( error_of( sub { behind(undef) } ), qr/needs guard/, 'a guard is required' );

# How much of a stream the guard took, and whether the application could then read all of it.
sub streamed {
    my ( $body, %variables ) = @_;
    my ( $unread, $taken, $seen ) = ( $body, undef, q{} );
    my $input = Plack::Util::inline_object(
        read => sub {
            my $piece = substr $unread, 0, $_[1] < 7 ? $_[1] : 7, q{};
            $_[0] = substr( $_[0] // q{}, 0, $_[2] // 0 ) . $piece;
            return length $piece;
        }
    );
    my $app = sub {
        $taken = length($body) - length $unread;
        1 while $_[0]{'psgi.input'}->read( $seen, 5000, length $seen );
        return [ 200, [], [] ];
    };
    call( behind( $cgiex, $app ), POST( "/?$form", Cookie => 'a=b', Content => $body ),
        'psgi.input' => $input, 'psgix.input.buffered' => 0, %variables );
    return [ $taken, $seen eq $body ];
}
my $large = join q{,}, 1 .. 20_000;
is_deeply( streamed('a=1&b=2&c=3'), [ 11, 1 ], 'a form is put back into a stream' );
is_deeply( streamed($large),        [ 0,  1 ], 'a large body is left alone' );
is_deeply( streamed( $large, CONTENT_LENGTH => undef, HTTP_TRANSFER_ENCODING => 'chunked' ),
    [ 65_537, 1 ], 'one of unknown length is read no further than the limit' );

done_testing;
