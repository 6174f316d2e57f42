#!perl
use 5.014;
use warnings;
use lib 't/lib';
use Test::More;
use ExtUtils::Manifest qw(manifind maniread);

my @files = ( glob('*.xs *.PL MANIFEST typemap'), grep { m{^(?:lib|t|xs)/} } keys %{ manifind() } );
is_deeply( [ sort keys %{ maniread() } ], [ sort @files ], 'MANIFEST lists the distribution' );

done_testing;
