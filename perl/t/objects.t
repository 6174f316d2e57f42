#!perl -T
use 5.014;
use warnings;
use lib 't/lib';
use Test::More;
use Fixtures qw(ADA_PASSCODE failure haver_client haver_server converse);
use Storable qw(dclone);

my $server = haver_server( users => { Ada => ADA_PASSCODE } );
my %fakes  = (
    'a forged hash'    => bless( {},                   ref $server ),
    'a forged pointer' => bless( \( my $address = 1 ), ref $server ),
    'a clone'          => dclone($server),
    'another C type'   =>
      bless( Authen::Libauth::GMA::Authenticator->new( secret => 's' ), ref $server ),
    'a class name' => ref $server,
);
like( failure( sub { $fakes{$_}->start } ), qr/^ARGUMENT: not an Authen/, "$_ is refused" )
  for sort keys %fakes;
like(
    failure( sub { Authen::Libauth::GMA::Client::new(undef) } ),
    qr/^ARGUMENT: new is/,
    'new needs a class'
);

{
    ## no critic (ProhibitPackageVars) -- only a package variable can be localized
    local *main::alias = $server;
    local %main::alias = ();
    like( failure( sub { Authen::Libauth::Handshake::done( \%main::alias ) } ),
        qr/^ARGUMENT/, 'local makes no second owner' );
}

my $child = fork // die "cannot fork: $!\n";
exit( converse( haver_client( password => 'opensesame' ), $server )->granted ? 0 : 1 ) if !$child;
waitpid $child, 0;
is( $?, 0, 'a child uses and frees its copy' );
ok( converse( haver_client( password => 'opensesame' ), $server )->granted,
    'the original outlives all that' );

@Subclass::ISA = ('Authen::Libauth::GMA::Client');
isa_ok( Subclass->new( secret => 's' ), 'Subclass' );

done_testing;
