#!perl -T
use 5.014;
use warnings;
use lib 't/lib';
use Test::More;
use Fixtures qw(failure);
use Web      qw(get guard scratch_file);

my $guard = guard( type => 'basic', realm => "Caf\xe9", users => { ada => 'opensesame' } );
my $reply = $guard->check( get() )->cgi_reply;
like( $reply, qr/\AStatus: 401 Unauthorized\r\n.*Caf\xe9.*\r\n\r\n401/s, 'the reply is not UTF-8' );
local %ENV = ( REQUEST_METHOD => 'GET', REQUEST_URI => q{/} );

# What protect_cgi and two prints around it leave in a file.
sub printed_through {
    my ($layers) = @_;
    my $path = scratch_file(q{});
    {
        local *STDOUT;    ## no critic (RequireInitializationForLocalVars) -- it is opened next
        local $\ = "\n";
        open STDOUT, ">$layers", $path or die "cannot write $path: $!\n";
        print "\xe9";
        $guard->protect_cgi;
        print "\xe9";
        close STDOUT or die "cannot write $path: $!\n";
    }
    local ( @ARGV, $/ ) = $path;
    return scalar readline;
}

my %around = (
    ':raw'                => "\xe9\n",
    ':utf8'               => "\xc3\xa9\n",
    ':crlf'               => "\xe9\r\n",
    ':encoding(UTF-16BE)' => "\0\xe9\0\n",
);
is( printed_through($_), $around{$_} . $reply . $around{$_}, "it is unchanged and in order under $_" )
  for sort keys %around;

sub Recorder::TIEHANDLE { my ( $class, $text ) = @_; return bless $text, $class }
sub Recorder::PRINT { my ( $text, $bytes ) = @_; return ${$text} .= $bytes . ( $\ // q{} ) }

{
    local *STDOUT;    ## no critic (RequireInitializationForLocalVars) -- it stays closed at first
    like( failure( sub { $guard->protect_cgi } ), qr/^SYSTEM: .*closed/, 'no STDOUT is an error' );

    open STDOUT, '>', \my $memory or die "cannot open a string: $!\n";
    ok( !$guard->protect_cgi && !exists $ENV{REMOTE_USER}, 'a refusal sets no user' );
    is( $memory, $reply, 'STDOUT may be a string' );

    tie *STDOUT, 'Recorder', \my $recorded;    ## no critic (ProhibitTies) -- FastCGI does this
    { local $\ = q{!}; $guard->protect_cgi }
    is( $recorded, $reply, 'or tied' );

    local $ENV{HTTP_AUTHORIZATION} = 'Basic YWRhOm9wZW5zZXNhbWU=';
    ok( $guard->protect_cgi, 'a grant is true' );
    is_deeply( [ @ENV{qw(REMOTE_USER AUTH_TYPE)} ], [qw(ada Basic)], 'and sets the variables' );
    ok( $guard->check( Authen::Libauth::Request->from_cgi ), 'from_cgi reads %ENV' );

    delete $ENV{HTTP_AUTHORIZATION};
    ok( guard( users => { ada => 'x' }, optional => 1 )->protect_cgi, 'a guest comes next' );
    is_deeply( [ grep { exists $ENV{$_} } qw(REMOTE_USER AUTH_TYPE) ], [], 'and is not that user' );
}

delete $ENV{REQUEST_METHOD};
like( failure( sub { $guard->protect_cgi } ), qr/^ARGUMENT: REQUEST_METHOD/, 'this is no CGI run' );

done_testing;
