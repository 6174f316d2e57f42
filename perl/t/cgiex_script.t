#!perl
use 5.014;
use warnings;
use lib 't/lib';
use Test::More;
use Program qw(finish start);
use Web     qw(cgiex_token);

alarm 60;

sub visit {
    my ( $body, %variables ) = @_;
    my %cgi = (
        REQUEST_METHOD => length $body ? 'POST' : 'GET',
        SCRIPT_NAME    => '/app',
        HTTP_HOST      => 'Example.org:8080',
        CONTENT_TYPE   => 'application/x-www-form-urlencoded',
        CONTENT_LENGTH => length $body,
        %variables,
    );
    local @INC = ( 't/cgi-ex', @INC );
    return finish( start( \%cgi, qw(-T t/cgi-ex/synopsis.pl) ), $body )->[0];
}

my $prompt = visit(q{});
like( $prompt, qr{\r\n\r\nget_login_info:  ce_user <script }, 'a new visitor gets the own page' );
is_deeply( [ $prompt =~ /^(Content-.*)\r/mg ], ['Content-Type: text/html'], 'with the own type' );
my ($source) = $prompt =~ m{src="/app\?([^"]+)"};
like( visit( q{}, QUERY_STRING => $source ), qr{^Content-Type: text/javascript}m, 'and its script' );

my $form   = 'ce_user=ada&ce_save=0&a=1&ce_pass=' . cgiex_token( 'opensesame', time . '/0' );
my $bounce = visit($form);
my ($cookie) = $bounce =~ /^Set-Cookie: (ce_auth=[^;]+)/m;
my ($query)  = $bounce =~ m{^Location: /app\?(ccheck=\d+)}m;
like( visit( q{}, QUERY_STRING => $query, HTTP_COOKIE => $cookie ),
    qr/\r\n\r\nada\|\z/, 'a login bounces, and its cookie lets in' );
like( visit( q{}, QUERY_STRING => $query ), qr/\r\n\r\nno_cookies: Your browser/, 'or is missed' );
like( visit( $form, HTTP_COOKIE => 'b=2' ), qr/^Set-Cookie: .*\r\n\r\nada\|a\|1\|\Q$form\E\z/ms,
    'the login fields leave the form, and the body can still be read' );
like( visit( $form, HTTP_HOST => 'example.com' ), qr/get_login_info: The user/, 'the host counts' );
like( visit( q{}, QUERY_STRING => 'logout=1', HTTP_COOKIE => $cookie ),
    qr/^Set-Cookie: ce_auth=;.*\r\n\r\nget_login_info/ms, 'logout clears the cookie first' );

done_testing;
