#!/usr/bin/env tclsh
# A CGI script behind CGI::Ex::Auth's login form.
# EXAMPLE_CGIEX_USERS names the password file, EXAMPLE_STORE a store.
package require libauth

set store [expr {[info exists env(EXAMPLE_STORE)] ? [list -store $env(EXAMPLE_STORE)] : {}}]
set guard [libauth::cgiex::guard -files [list $env(EXAMPLE_CGIEX_USERS)] -allow_plain 1 {*}$store]
if {![dict get [$guard protect_cgi] granted]} {
    exit
}

# From here on, the script is as it always was.
puts "Content-Type: text/plain\r\n\r\nHello, $env(REMOTE_USER)"
chan configure stdin -translation binary
chan configure stdout -translation binary
if {[info exists env(CONTENT_LENGTH)] && $env(CONTENT_LENGTH) ne ""} {
    puts -nonewline [read stdin [scan $env(CONTENT_LENGTH) %d]]
}
