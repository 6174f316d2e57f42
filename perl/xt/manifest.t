#!perl -T
use 5.014;
use warnings;
use lib 't/lib';
use Test::More;
use ExtUtils::Manifest qw(maniread);

my @files =
  grep { -f } glob '*.xs *.PL MANIFEST typemap xs/* lib/Authen/* lib/Authen/*/* t/* t/lib/*';
is_deeply( [ sort keys %{ maniread() } ], [ sort @files ], 'MANIFEST lists the distribution' );

done_testing;
