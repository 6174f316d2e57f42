package Site;

# A PSGI server on loopback, in a child that ends with the object.
use 5.014;
use warnings;
use HTTP::Server::PSGI;
use IO::Socket::INET;
use POSIX qw(_exit);

sub new {
    my ( $class, $app ) = @_;
    my $listener = IO::Socket::INET->new( LocalAddr => '127.0.0.1', Listen => 8 ) or die "$!\n";
    my $pid      = fork // die "cannot fork: $!\n";
    if ( !$pid ) {
        alarm 60;
        HTTP::Server::PSGI->new( listen_sock => $listener )->run($app);
        _exit(0);
    }
    return bless { pid => $pid, port => $listener->sockport }, $class;
}

sub url { my ( $self, $path ) = @_; return "http://127.0.0.1:$self->{port}$path" }

sub DESTROY {
    my ($self) = @_;
    local $? = 0;
    kill KILL => $self->{pid};
    waitpid $self->{pid}, 0;
    return;
}

1;
