# HTTP logins in memory, for the tests.
package require md5 2

proc md5Of {args} {
    binary encode hex [md5::md5 -- [join $args :]]
}

set adaHa1 [md5Of ada Members opensesame]
set adaBasic "Basic [binary encode base64 ada:opensesame]"

proc guard {args} {
    libauth::http::guard -realm Members -store memory: {*}$args
}

proc get {args} {
    libauth::request GET / -headers $args
}

# A file with these bytes, alone in a new directory whose name has a space.
proc scratchFile {bytes} {
    set directory [file join [tcltest::temporaryDirectory] "web [incr ::scratchFiles]"]
    file delete -force $directory
    file attributes [tcltest::makeDirectory $directory] -permissions 0700
    set channel [open $directory/users wb]
    puts -nonewline $channel $bytes
    close $channel
    return $directory/users
}

proc contentOf {path} {
    set channel [open $path rb]
    try {read $channel} finally {close $channel}
}

proc parameter {name text} {
    if {![regexp "\\m$name=\"(\[^\"\]+)\"" $text -> value]} {
        error "no $name in: $text"
    }
    return $value
}

# Ada's answer, by RFC 2617, to the first challenge in `text`.
# With a body it is a POST with auth-int.
proc credentials {text {body {}} {cnonce c}} {
    set nonce [parameter nonce $text]
    set qop [expr {$body eq "" ? "auth" : "auth-int"}]
    set ha2 [expr {$body eq "" ? [md5Of GET /] : [md5Of POST / [md5Of $body]]}]
    string cat {Digest username="ada", realm="Members", uri="/", nc=00000001, } \
        "nonce=\"$nonce\", cnonce=\"$cnonce\", qop=$qop, " \
        "response=\"[md5Of $::adaHa1 $nonce 00000001 $cnonce $qop $ha2]\""
}

proc prompt {guard} {
    dict get [$guard check [get]] cgi_reply
}

proc logIn {guard} {
    $guard check [get Authorization [credentials [prompt $guard]]]
}

proc fields {dict args} {
    lmap key $args {dict get $dict $key}
}

# A form, sent from loopback to a page that the published account may see.
proc post {body args} {
    libauth::request POST /Private/index.html -body $body -address 127.0.0.1 \
        -headers [list Content-Type application/x-www-form-urlencoded {*}$args]
}

proc sha1Of {text} {
    sha1::sha1 -hex -- $text
}

proc cgiexToken {password payload} {
    string cat sha1( $payload / [sha1Of $payload/[sha1Of $password]] )
}

# A directory with the account from CGIscriptor's manual, whose password is "test".
proc publishedAccounts {} {
    set path [scratchFile [join {
        {Type: PASSWORD}
        {Username: test}
        {Password: 288e5fe61ada942a0f700f96c17322a560e26403}
        {Salt: 46270941646f37e434a0652cff64e9972aab13f1}
        {AllowedPaths: ^/Private/index.html$}
        {IPaddress: 127.0.0.1}
    } \n]]
    file rename $path [file dirname $path]/test
    file dirname $path
}

# The form that a browser sends from a CGIscriptor login page.
proc ticketLogin {page user password} {
    set stored [sha1Of [parameter data-salt $page]$password]
    set response [sha1Of [parameter data-random-salt $page]$stored]
    string cat LOGIN= [parameter data-ticket $page] &USERNAME= $user &RESPONSE= $response
}
