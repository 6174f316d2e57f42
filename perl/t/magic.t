#!perl -T
use 5.014;
use warnings;
use lib 't/lib';
use Test::More;
use Fixtures qw(ADA_PASSCODE IDENT_ADA haver_server);
use Tie::Hash;

my $reads = 0;

package Counted {
    use overload q{""} => \&FETCH;
    sub TIESCALAR { my ( $class, $code ) = @_; return bless { code => $code }, $class }
    sub FETCH { my ($self) = @_; $reads++; return $self->{code}->() }
}

sub passcode_of {
    return Authen::Libauth::Haver::passcode( 'Ada', ${ shift() }, 'chat.example.org' );
}

tie my $tied, 'Counted', sub { 'opensesame' };
is( passcode_of( \$tied ),      ADA_PASSCODE, 'a tied argument is read' );
is( passcode_of( \tied $tied ), ADA_PASSCODE, 'so is one that overloads ""' );
Authen::Libauth::GMA::Server->new( secret => $tied );
is( $reads, 3, 'each only once, as an option too' );

my $user = 'Ada';
tie my $meddler, 'Counted', sub { $user = 'x' x 9999; 'opensesame' };
is( Authen::Libauth::Haver::passcode( $user, $meddler, 'chat.example.org' ),
    ADA_PASSCODE, 'a later read changes no earlier one' );

tie my %users, 'Tie::StdHash';
%users = ( Ada => ADA_PASSCODE );
like( haver_server( users => \%users, guests => 1 )->feed(IDENT_ADA),
    qr/AUTH:TYPES/, 'a tied hash is a table' );

done_testing;
