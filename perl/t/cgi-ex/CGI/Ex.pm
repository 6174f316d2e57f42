package CGI::Ex;

# Stands in for the two methods that a login script needs, since Debian has no CGI::Ex.
use 5.014;
use warnings;

sub new { my ($class) = @_; return bless {}, $class }

sub print_content_type { return print "Content-Type: text/html\r\n\r\n" }

sub swap_template {
    my ( undef, $text, $form ) = @_;
    return ${$text} =~ s/\[% (\w+) %\]/$form->{$1}/g;
}

1;
