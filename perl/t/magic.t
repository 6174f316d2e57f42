#!perl -T
use 5.014;
use warnings;
use lib 't/lib';
use Test::More;
use Fixtures qw(ADA_PASSCODE IDENT_ADA failure haver_server);
use Web      qw(basic cgiex_token guard);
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

my $token = cgiex_token( 'opensesame', '1000/0' );
tie my $options, 'Counted', sub { { now => 1000 } };
$reads = 0;
ok( Authen::Libauth::CGIEx::verify( 'opensesame', $token, $options ), 'so are tied options' );
is( $reads, 1, 'which are read once' );

package Rows {    ## no critic (ProhibitMultiplePackages) -- it stands for a result set
    use overload '0+' => sub { 1 }, bool => sub { 1 }, fallback => 1;
}
my $careless = guard( type => 'basic', lookup => sub { bless {}, 'Rows' } );
like( failure( sub { $careless->check(basic) } ),
    qr/^ARGUMENT: .*not a reference/, 'an object that is only a number is no password' );
@Heir::ISA = ('Counted');
is( passcode_of( \Heir->TIESCALAR( sub { 'opensesame' } ) ), ADA_PASSCODE, 'an inherited "" counts' );

done_testing;
