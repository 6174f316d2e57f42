package Authen::Libauth::LWP;

use 5.014;
use warnings;
use parent 'LWP::UserAgent';
use mro;
use Authen::Libauth;
use Scalar::Util qw(blessed);

sub new {
    my ( $class, %options ) = @_;
    my $client = delete $options{client};
    die "Authen::Libauth::LWP needs client => an Authen::Libauth::HTTP::Client\n"
      if !blessed $client || !$client->isa('Authen::Libauth::HTTP::Client');
    my $self = $class->next::method(%options);
    $self->{libauth_client} = $client;
    return $self;
}

# LWP calls this once for each redirect, with a copy of the caller's request. The header goes on
# a further copy, so it can never travel on to another address.
sub simple_request {
    my ( $self, $request, $sink, @more ) = @_;
    my $send = $self->next::can;
    return $self->$send( $request, $sink, @more ) if !_is_http($request);

    my $is_stream = ref $request->content;
    my ( $exchange, $response );
    my $client = $self->{libauth_client};
    eval {
        $exchange = $client->exchange( $request->method, $request->uri,
            $is_stream ? undef : $request->content );
        1;
    } or return _failure( $request, $@ );
    while (1) {
        my ( $name, $value ) = $exchange->header;
        return _failure( $request, 'a client for a proxy cannot be used here' )
          if $name && $name ne 'Authorization';
        my $attempt = $request->clone;
        $attempt->header( $name => $value ) if $name;
        $response = $self->$send( $attempt, $sink, @more );
        $response->request->remove_header($name) if $name;

        my $again = eval { _reply( $exchange, $response, $sink ) };
        return _failure( $request, $@ ) if !defined $again;
        last                            if !$again || $is_stream;
    }
    return $response;
}

# Other headers may hold decoded text, which LWP takes from a page's head.
sub _reply {
    my ( $exchange, $response, $sink ) = @_;
    my %headers  = map { $_ => [ $response->header($_) ] } qw(WWW-Authenticate Authentication-Info);
    my $has_body = $exchange->needs_reply_body && !( defined $sink && $response->is_success );
    return $exchange->reply( $response->code, \%headers, $has_body ? $response->content : undef );
}

sub _is_http {
    my ($request) = @_;
    return if !blessed $request || !$request->can('uri') || !$request->method;
    return ( $request->uri // q{} ) =~ /\Ahttps?:/i;
}

# LWP reports its own failures as such responses, and does not die.
sub _failure {
    my ( $request, $error ) = @_;
    my $message  = ref $error eq 'Authen::Libauth::Error' ? $error->message : $error;
    my $response = HTTP::Response->new( 500, $message,
        [ 'Client-Warning' => 'Internal response', 'Content-Type' => 'text/plain' ], "$message\n" );
    $response->request($request);
    return $response;
}

1;

__END__

=head1 NAME

Authen::Libauth::LWP - an LWP::UserAgent that answers Basic and Digest, with SHA-256

=head1 SYNOPSIS

    use Authen::Libauth::LWP;

    my $client = Authen::Libauth::HTTP::Client->new( 'ada', $password );
    my $agent  = Authen::Libauth::LWP->new( client => $client, timeout => 30 );
    print $agent->get('https://example.org/members/')->content;

=head1 DESCRIPTION

C<new> takes C<client> and the options of L<LWP::UserAgent>. The client's
C<origins> say which servers get credentials; by default only that of the first
request does, wherever it redirects. A client with C<proxy> is not supported.

A refused password gives the server's 401. A wrong proof from the server gives
an internal 500, like LWP's other failures; a file or callback has by then got
the content. With C<auth-int> the proof covers the content, so it cannot be
checked with a file or callback, and that too gives a 500.

A request whose content is code cannot be sent twice. It gets the 401, and the
next request carries credentials from the start.

=cut
