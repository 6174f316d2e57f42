#!perl -T
use 5.014;
use warnings;
use lib 't/lib';
use Test::More;
use Fixtures qw(ADA_PASSCODE IDENT_ADA failure haver_server);

my $server = Authen::Libauth::Haver::Server->new(
    {
        host     => 'h',
        users    => { Ada => ADA_PASSCODE },
        digests  => [qw(sha256 md5)],
        attempts => undef
    }
);
like( $server->feed( IDENT_ADA . "AUTH:TYPE\tAUTH:BASIC\n" ),
    qr/\tsha256\tmd5\r\n\z/, 'a hash, a list and undef convert' );
is( failure( sub { haver_server( users => {}, digests => [], lookup => undef, guests => !0 ) } ),
    'no error', 'empty is absent' );

for my $case (
    [ 'did you mean "guests"', guest      => 1 ],
    [ 'unknown option',        guest      => undef ],
    [ 'unknown option',        guest      => [] ],
    [ 'unknown option',        guest      => {} ],
    [ 'holds a NUL',           "guests\0" => 1 ],
    [ 'holds a NUL',           users      => { "Ada\0x"  => ADA_PASSCODE } ],
    [ 'wide character',        users      => { "\x{141}" => ADA_PASSCODE } ],
    [ 'given a value',         users      => { Ada       => undef } ],
    [ 'not a reference',       users      => { Ada       => [] } ],
    [ 'is undefined',          digests    => [undef] ],
    [ 'not a reference',       digests    => [ [] ] ],
    [ 'not a reference',       software   => sub { } ],
    [ 'not a reference',       software   => bless {}, 'Plain' ],
    [ 'must be a code',        lookup     => 1 ],
    [ 'given only once',       lookup     => sub { }, users => sub { } ],
    [ 'name is undefined',     undef, 1 ],
    [ 'or one hash reference', 'guests' ],
  )
{
    my ( $cause, @options ) = @{$case};
    like( failure( sub { haver_server(@options) } ), qr/^OPTION: .*\Q$cause/, "refused: $cause" );
}

done_testing;
