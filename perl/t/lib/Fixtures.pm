package Fixtures;

use 5.014;
use warnings;
use Authen::Libauth;
use Exporter qw(import);

our @EXPORT_OK = qw(ADA_PASSCODE IDENT_ADA error_of failure haver_client haver_server converse);

# Of Ada, opensesame and chat.example.org, from Digest::SHA.
sub ADA_PASSCODE { return '7iLwwLABG9Ra4MXGB19lP15VkZ8' }
sub IDENT_ADA    { return "HAVER\tT/1\tauth\r\nIDENT\tAda\r\n" }

sub error_of {
    my ($code) = @_;
    return eval { $code->(); 1 } ? undef : $@;
}

# "NAME: message" of the Authen::Libauth::Error that $code dies with.
sub failure {
    my ($code) = @_;
    my $error = error_of($code) // return 'no error';
    return
      ref $error eq 'Authen::Libauth::Error'
      ? $error->code . ': ' . $error->message
      : "foreign: $error";
}

sub haver_client {
    my @options = @_;
    return Authen::Libauth::Haver::Client->new( host => 'chat.example.org', user => 'Ada',
        @options );
}

sub haver_server {
    my @options = @_;
    return Authen::Libauth::Haver::Server->new( host => 'chat.example.org', @options );
}

# Runs a login until both sides fall silent, and returns the server.
sub converse {
    my ( $client, $server ) = @_;
    my $to_server = $client->start;
    $to_server .= $client->feed( $server->start );
    $to_server = $client->feed( $server->feed($to_server) ) while length $to_server;
    return $server;
}

1;
