use 5.014;
use warnings;
use ExtUtils::MakeMaker 6.64;
use File::Spec;

# The directory that holds $file: from the environment, else from pkg-config.
sub directory_of {
    my ( $file, $setting, $variable ) = @_;
    my $directory = $ENV{$setting};
    if ( !length $directory && open my $answer,
        q{-|}, 'pkg-config', "--variable=$variable", 'libauth' )
    {
        chomp( $directory = <$answer> // q{} );
        close $answer;
        $directory =~ s/\\(.)/$1/g;
    }
    return File::Spec->rel2abs($directory) if length $directory && -e "$directory/$file";
    die "Cannot find $file. Install libauth, then add the directory of libauth.pc to\n"
      . "PKG_CONFIG_PATH, or set $setting to the directory of $file.\n";
}

# One word for the shell, inside a makefile.
sub quoted {
    my ($word) = @_;
    return q{'} . ( $word =~ s/'/'\\''/gr =~ s/\$/\$\$/gr =~ s/#/\\#/gr ) . q{'};
}

my $include = directory_of( 'libauth.h',  'LIBAUTH_INCLUDE', 'includedir' );
my $lib     = directory_of( 'libauth.so', 'LIBAUTH_LIB',     'libdir' );
my $rpath   = $ENV{LIBAUTH_RPATH} // $lib;

# LIBS would record the directory of the link as the run-time path, which is wrong when staging.
my @link = ( "$lib/libauth.so", length $rpath ? ( '-Xlinker', "-rpath=$rpath" ) : () );

WriteMakefile(
    NAME               => 'Authen::Libauth',
    VERSION_FROM       => 'lib/Authen/Libauth.pm',
    ABSTRACT           => 'Legacy login schemes, client and server',
    LICENSE            => 'open_source',
    MIN_PERL_VERSION   => '5.014',
    CONFIGURE_REQUIRES => { 'ExtUtils::MakeMaker' => '6.64' },
    TEST_REQUIRES      => { 'Test::More'          => '0.98' },
    META_MERGE         => {
        'meta-spec' => { version => 2 },
        license     => [qw(mit apache_2_0)],
        prereqs     => { runtime => { suggests => { Plack => 0, 'LWP::UserAgent' => 0 } } },
    },
    INC                => quoted("-I$include"),
    dynamic_lib        => { OTHERLDFLAGS => join q{ }, map { quoted($_) } @link },
    depend             => { 'Libauth.c'  => join q{ }, glob 'xs/*' },
);
