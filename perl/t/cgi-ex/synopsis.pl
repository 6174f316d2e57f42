#!perl -T
# A script with the calls of the synopsis in the manual of CGI::Ex::Auth 1.x.
use 5.014;
use warnings;
use Authen::Libauth::CGIEx::Auth;

sub get_pass_by_user {
    my ( $auth, $user, $host ) = @_;
    return "$user\@$host" eq 'ada@example.org' ? 'opensesame' : undef;
}

sub my_print {
    my ( $auth, $step, $form ) = @_;
    my $content = "$step: [% error %] [% key_user %] [% login_script %]";
    $auth->cgix->swap_template( \$content, $form );
    $auth->cgix->print_content_type;
    return print $content;
}

my $auth = Authen::Libauth::CGIEx::Auth->new(
    {
        hook_get_pass_by_user => \&get_pass_by_user,
        hook_print            => \&my_print,
        login_type            => 'sha1',
    }
);
$auth->require_auth || exit;

read STDIN, my $body, $ENV{CONTENT_LENGTH} || 0;
print "Content-Type: text/plain\r\n\r\n", join q{|}, $ENV{REMOTE_USER}, %{ $auth->form }, $body;
