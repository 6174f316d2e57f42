package Program;

use 5.014;
use warnings;
use Exporter   qw(import);
use IPC::Open2 qw(open2);

our @EXPORT_OK = qw(start finish);

# Starts Perl with these variables alone.
sub start {
    my ( $variables, @arguments ) = @_;
    local %ENV = %{$variables};
    my $pid = open2( my $output, my $input, $^X, ( map { "-I$_" } @INC ), @arguments );
    return { pid => $pid, input => $input, output => $output };
}

# Its output and its exit code.
sub finish {
    my ( $program, $input ) = @_;
    print { $program->{input} } $input;
    close $program->{input};
    my $output = join q{}, readline $program->{output};
    waitpid $program->{pid}, 0;
    return [ $output, $? >> 8 ];
}

1;
