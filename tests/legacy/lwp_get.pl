#!/usr/bin/perl
# Prints a page's status and text, as LWP gets it. Usage: lwp_get.pl URL REALM USER PASSWORD
use 5.014;
use warnings;
use LWP::UserAgent;
use URI;

my ( $url, @login ) = @ARGV;
my $agent = LWP::UserAgent->new;
$agent->credentials( URI->new($url)->host_port, @login );
my $reply = $agent->get($url);
print $reply->code, $reply->content;
