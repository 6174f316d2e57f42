#!perl -T
use 5.014;
use warnings;
use lib 't/lib';
use Test::More;
use Fixtures qw(failure);

# The rows of a vector file, as hashes of percent-decoded fields.
sub rows {
    my ($name) = @_;
    open my $file, '<', "../tests/vectors/$name.tsv" or die "cannot read $name.tsv: $!\n";
    chomp( my @lines = <$file> );
    close $file;
    my ( $columns, @values ) = map { [ split /\t/, $_, -1 ] } @lines;
    ok( scalar @values, "$name.tsv has rows" );
    my @rows;
    @{ $rows[@rows] }{ @{$columns} } = map { s/%([[:xdigit:]]{2})/chr hex $1/ger } @{$_}
      for @values;
    return @rows;
}

sub gives {
    my ( $function, $expected, @arguments ) = @_;
    return is( $function->(@arguments), $expected, "gives $expected" ) if $expected ne 'ERROR';
    return like( failure( sub { $function->(@arguments) } ), qr/^(?:ARGUMENT|LIMIT): /,
        'is refused' );
}

for my $row ( rows('haver') ) {
    gives( \&Authen::Libauth::Haver::passcode, @{$row}{qw(passcode user password host)} );
    gives( \&Authen::Libauth::Haver::response, @{$row}{qw(response digest nonce passcode)} );
    next if $row->{response} eq 'ERROR';
    ok( Authen::Libauth::Haver::verify( @{$row}{qw(digest nonce passcode response)} ),
        'which verifies' );
}
gives( \&Authen::Libauth::GMA::response, @{$_}{qw(response challenge secret)}, $_->{rounds} || () )
  for rows('gma');

for my $row ( rows('passwd') ) {
    is( Authen::Libauth::Passwd::verify( @{$row}{qw(password stored)} ) ? 'yes' : 'no',
        $row->{matches}, "matches $row->{stored}: $row->{matches}" );
}

for my $row ( rows('digest') ) {
    $row->{nc} = hex $row->{nc};
    delete @{$row}{qw(qop nc cnonce)} if !$row->{qop};
    gives( \&Authen::Libauth::HTTP::digest_response, delete $row->{response}, $row );
}

done_testing;
