#!perl -T
use 5.014;
use warnings;
use lib 't/lib';
use Test::More;
use Fixtures qw(failure);

for my $class (qw(Haver::Client Haver::Server GMA::Client GMA::Server GMA::Authenticator)) {
    like(
        failure( sub { "Authen::Libauth::$class"->new( force_panic => 1 ) } ),
        qr/^INTERNAL: /,
        "a panic in $class is an error"
    );
}

done_testing;
