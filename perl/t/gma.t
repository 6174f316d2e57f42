#!perl -T
use 5.014;
use warnings;
use lib 't/lib';
use Test::More;
use Fixtures qw(failure);
use File::Temp;

my $server = Authen::Libauth::GMA::Authenticator->new( secret => 'table', gm_secret => 'dungeon' );

sub accepts {
    my ($secret) = @_;
    my $client = Authen::Libauth::GMA::Authenticator->new( secret => $secret );
    return $server->validate_response( $client->accept_challenge( $server->generate_challenge ) );
}

my $challenge = $server->generate_challenge;
is( $server->current_challenge, $challenge, 'the challenge is remembered' );
ok( accepts('table')   && !$server->gm_mode, 'the shared secret is accepted' );
ok( accepts('dungeon') && $server->gm_mode,  'so is that of the GM' );
$server->reset;
is_deeply( [ $server->current_challenge, $server->gm_mode ], [ undef, !1 ], 'reset forgets both' );
is_deeply( [ accepts('wrong') ], [ !1 ], 'a wrong secret is one false value' );
$server->set_secret('mine');
ok( accepts('mine') && !accepts('table'), 'a personal secret replaces the others' );

my $file = File::Temp->new;
print {$file} "table\ndungeon\nno colon\n";
close $file or die "cannot write $file: $!\n";
like( join( "\n", Authen::Libauth::GMA::audit($file) ), qr/:3: /,
    'a broken line is named' );
like( failure( sub { Authen::Libauth::GMA::audit("$file.none") } ),
    qr/^FILE: /, 'a missing file dies' );

done_testing;
