#!perl
use 5.014;
use warnings;
use Test::More;

my $script =
  'use Authen::Libauth; eval { Authen::Libauth::GMA::response() }; print join q{ }, ref $@, sort keys %INC';
delete local $ENV{PERL5OPT};
open my $output, q{-|}, $^X, ( map { "-I$_" } @INC ), '-e', $script or die "cannot run perl: $!\n";
my ( $error, @loaded ) = split q{ }, <$output>;
close $output or die "perl failed\n";

is( $error, 'Authen::Libauth::Error', 'the error class is there' );

# XSLoader falls back to DynaLoader, with Config, where the .so is not beside the .pm, as in blib.
my %expected = map { ( "$_.pm" => 1 ) } qw(strict warnings feature XSLoader);
%expected = ( %expected, map { ( "$_.pm" => 1 ) } qw(DynaLoader Config vars warnings/register) )
  if grep { /\bblib\b/ } @INC;
is_deeply([ grep { !$expected{$_} } @loaded ], ['Authen/Libauth.pm'], 'no other module is loaded');

done_testing;
