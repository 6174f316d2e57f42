#!/usr/bin/perl
# The Perl binding's rounds; see growth.py.
use 5.014;
use warnings;
use threads;
use Authen::Libauth;
use List::Util qw(pairs);

my ( $USER, $PASSWORD, $HOST ) = qw(Ada opensesame chat.example.org);
my ( $FILE, $ACCOUNTS ) = @ENV{qw(EXAMPLE_USERS EXAMPLE_ACCOUNTS)};

sub expect {
    my ( $got, $wanted ) = @_;
    return if ( $got // 'undef' ) eq $wanted;
    die 'line ', (caller)[2], ': ', $got // 'undef', " is not $wanted\n";
}

sub failure {
    my ($call) = @_;
    return 'none' if eval { $call->(); 1 };
    return ref $@ ? $@->code : $@;
}

sub broken { die "broken\n" }

sub converse {
    my ( $client, $server ) = @_;
    my $data = $client->start . $client->feed( $server->start );
    $data = $client->feed( $server->feed($data) ) while !$server->done;
    return $server->user;
}

sub haver_login {
    my ($lookup) = @_;
    return converse(
        Authen::Libauth::Haver::Client->new( user => $USER, password => $PASSWORD, host => $HOST ),
        Authen::Libauth::Haver::Server->new( host => $HOST, lookup => $lookup ) );
}

sub line_logins {
    my $passcode = Authen::Libauth::Haver::passcode( $USER, $PASSWORD, $HOST );
    expect( haver_login( sub { $passcode } ),           $USER );
    expect( failure( sub { haver_login( \&broken ) } ), "broken\n" );
    my $client = Authen::Libauth::GMA::Client->new( user => $USER, secret => $PASSWORD );
    my $server = Authen::Libauth::GMA::Server->new( users => { $USER => $PASSWORD }, rounds => 64 );
    return expect( converse( $client, $server ), $USER );
}

sub authenticators {
    my ( $server, $client ) =
      map { Authen::Libauth::GMA::Authenticator->new( secret => $PASSWORD ) } 1, 2;
    my $response = $client->accept_challenge( $server->generate_challenge );
    expect( $client->current_challenge,            $server->current_challenge );
    expect( $server->validate_response($response), 1 );
    return expect( failure( sub { $client->accept_challenge(q{?}) } ), 'ARGUMENT' );
}

sub get {
    my ( $target, @headers ) = @_;
    return Authen::Libauth::Request->new( 'GET', $target, headers => \@headers );
}

sub digest_login {
    my ($guard) = @_;
    my $client  = Authen::Libauth::HTTP::Client->new( $USER, $PASSWORD );
    my @headers = pairs $guard->check( get(q{/}) )->headers;
    $client->challenge( map { $_->[1] } grep { $_->[0] eq 'WWW-Authenticate' } @headers );
    my $request = get( q{/}, Authorization => $client->authorization( 'GET', q{/} ) );
    my $verdict = $guard->check($request);
    expect( $verdict->user,                                                    $USER );
    expect( $guard->check($request)->reason,                                   'replay' );
    expect( failure( sub { $guard->set_password( $verdict, 'Bob', 'new' ) } ), 'FORBIDDEN' );
    return expect( $guard->logout($verdict), 1 );
}

sub exchange_and_relogin {
    my ($guard)   = @_;
    my $client    = Authen::Libauth::HTTP::Client->new( $USER, $PASSWORD );
    my $exchange  = $client->exchange( 'GET', "http://$HOST/" );
    my %variables = ( REQUEST_METHOD => 'GET', REQUEST_URI => q{/} );
    my $verdict   = $guard->check( Authen::Libauth::Request->from_environment( \%variables ) );
    expect( $exchange->reply( $verdict->status, [ $verdict->headers ] ), 1 );
    ( undef, $variables{HTTP_AUTHORIZATION} ) = $exchange->header;
    $verdict = $guard->check( Authen::Libauth::Request->from_environment( \%variables ) );
    expect( $verdict->user,                                  $USER );
    expect( !$exchange->reply( 200, [ $verdict->headers ] ), 1 );
    return expect( $guard->relogin($verdict)->status, 401 );
}

sub tokens {
    my $token  = Authen::Libauth::CGIEx::token( $USER, $PASSWORD, version => 2 );
    my $verify = sub { scalar Authen::Libauth::CGIEx::verify_token( $token, shift ) };
    expect( $verify->( sub { $PASSWORD } ), $USER );
    expect( $verify->( sub { undef } ),     'undef' );
    return expect( failure( sub { $verify->( \&broken ) } ), "broken\n" );
}

sub form_logins {
    my $query   = Authen::Libauth::CGIEx::auth_string( $USER, $PASSWORD );
    my $request = get( "/?$query", Cookie => 'a=b' );
    my $check   = sub {
        Authen::Libauth::CGIEx::Guard->new( lookup => shift, store => 'memory:' )->check($request);
    };
    expect( ( $request->fields )[1],                 $USER );
    expect( $check->( sub { $PASSWORD } )->user,     $USER );
    expect( failure( sub { $check->( \&broken ) } ), "broken\n" );
    my $guard =
      Authen::Libauth::CGIscriptor::Guard->new( passwords => $ACCOUNTS, store => 'memory:' );
    my $page = $guard->check($request);
    expect( $page->with_page('[% step %]')->body, 'login' );
    return expect( $page->with_page( '[% site %]', { site => $HOST } )->body, $HOST );
}

sub files_and_errors {
    expect( Authen::Libauth::Passwd::File->new($FILE)->users, $USER );
    expect( !Authen::Libauth::CGIscriptor::Accounts->new($ACCOUNTS)->verify( $USER, 'wrong' ), 1 );
    my %calls = (
        FILE     => sub { Authen::Libauth::Passwd::File->new("$FILE.missing")->has($USER) },
        LIMIT    => sub { Authen::Libauth::Haver::passcode( $USER, 'x' x 2000, $HOST ) },
        OPTION   => sub { Authen::Libauth::Haver::Server->new( host => $HOST, digests => ['no'] ) },
        ARGUMENT => sub { get( q{/}, A => 'b', C => "\x{263A}" ) },
    );
    expect( failure( $calls{$_} ), $_ ) for keys %calls;
    return;
}

sub digest_guard {
    my @options = ( realm => 'Members', files => $FILE, store => $ENV{EXAMPLE_STORE} );
    return Authen::Libauth::HTTP::Guard->new(@options);
}

sub run {
    my ( $rounds, $guard ) = @_;
    for ( 1 .. $rounds ) {
        line_logins();
        authenticators();
        digest_login($guard);
        exchange_and_relogin($guard);
        tokens();
        form_logins();
        files_and_errors();
    }
    return 1;
}

my ( $rounds, $guard ) = ( shift, digest_guard() );
run( $rounds, $guard );
my @threads = map { threads->create( sub { run( $rounds, digest_guard() ) } ) } 1, 2;
expect( scalar $_->join, 1 ) for @threads;
my $child = fork // die "fork: $!\n";
run( $rounds, $guard );
if ($child) {
    waitpid $child, 0;
    expect( $?, 0 );
}
