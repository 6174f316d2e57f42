package Web;

use 5.014;
use warnings;
use Authen::Libauth;
use Digest::MD5 qw(md5_hex);
use Exporter    qw(import);
use File::Temp  qw(tempdir);

our @EXPORT_OK = qw(ADA_HA1 basic credentials get guard log_in scratch_file);

sub ADA_HA1 { return md5_hex('ada:Members:opensesame') }

# An untainted path in a directory that goes when the test ends.
sub scratch_file {
    my ($content) = @_;
    my ($path)    = ( tempdir( CLEANUP => 1 ) . '/users' ) =~ /(.*)/s;
    open my $file, '>:raw', $path or die "cannot write $path: $!\n";
    print {$file} $content;
    close $file or die "cannot write $path: $!\n";
    return $path;
}

sub guard {
    my @options = @_;
    return Authen::Libauth::HTTP::Guard->new( { realm => 'Members', store => 'memory:', @options } );
}

sub get {
    my @headers = @_;
    return Authen::Libauth::Request->new( GET => q{/}, headers => \@headers );
}

# A request with ada:opensesame, from RFC 7617's formula.
sub basic { return get( Authorization => 'Basic YWRhOm9wZW5zZXNhbWU=' ) }

# Ada's answer, by RFC 2617, to the first challenge in $text. With a body it is a POST with auth-int.
sub credentials {
    my ( $text, %with ) = @_;
    my ($nonce) = $text =~ /\bnonce="([^"]+)"/ or die "no challenge in: $text\n";
    my ( $nc, $cnonce ) = ( sprintf( '%08x', $with{nc} // 1 ), $with{cnonce} // 'c' );
    my ( $qop, $a2 ) =
      defined $with{body} ? ( 'auth-int', 'POST:/:' . md5_hex( $with{body} ) ) : qw(auth GET:/);
    my $response = md5_hex( join q{:}, ADA_HA1, $nonce, $nc, $cnonce, $qop, md5_hex($a2) );
    return qq{Digest username="ada", realm="Members", uri="/", nonce="$nonce", nc=$nc, }
      . qq{cnonce="$cnonce", qop=$qop, response="$response"};
}

# Answers a refusal, by default a fresh one, and returns the verdict.
sub log_in {
    my ( $guard, $refusal ) = @_;
    $refusal //= $guard->check( get() );
    return $guard->check( get( Authorization => credentials( $refusal->cgi_reply ) ) );
}

1;
