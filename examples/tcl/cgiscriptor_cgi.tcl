#!/usr/bin/env tclsh
# A CGI script behind CGIscriptor's login form.
# EXAMPLE_ACCOUNTS names the directory of accounts, EXAMPLE_STORE a store.
package require libauth

set store [expr {[info exists env(EXAMPLE_STORE)] ? [list -store $env(EXAMPLE_STORE)] : {}}]
set guard [libauth::cgiscriptor::guard -passwords $env(EXAMPLE_ACCOUNTS) {*}$store]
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
