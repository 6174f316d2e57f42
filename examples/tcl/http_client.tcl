#!/usr/bin/env tclsh
# Gets a page that is behind Basic or Digest: http_client.tcl URL USER PASSWORD
package require http
package require libauth

lassign $argv url user password
if {$argc != 3} {
    puts stderr "usage: http_client.tcl URL USER PASSWORD"
    exit 2
}

# Headers are bytes, and the http package would put them through the system encoding.
proc byteSocket {args} {
    set channel [socket {*}$args]
    chan configure $channel -encoding iso8859-1
    return $channel
}
http::register http 80 byteSocket

set client [libauth::http::client $user $password]
set exchange [$client exchange GET $url]
set again 1
while {$again} {
    set token [http::geturl $url -binary 1 -headers [$exchange header]]
    set status [http::ncode $token]
    set again [$exchange reply $status [http::meta $token] [http::data $token]]
    http::cleanup $token
}
$exchange destroy
$client destroy

if {$status != 200} {
    puts "denied: $status"
    exit 1
}
puts "granted $user"
