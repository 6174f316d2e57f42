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
is_deeply( [ grep { !/^(?:strict|warnings|feature|XSLoader)[.]pm/ } @loaded ],
    ['Authen/Libauth.pm'], 'no other module is loaded' );

done_testing;
