#!/usr/bin/env tclsh
# Gets a page that is behind Basic or Digest: http_client.tcl URL USER PASSWORD
package require http
package require libauth

lassign $argv url user password
if {$argc != 3} {
    puts stderr "usage: http_client.tcl URL USER PASSWORD"
    exit 2
}

set client [libauth::http::client $user $password]
set token [libauth::http::geturl $client $url -timeout 30000]
set status [http::ncode $token]
http::cleanup $token
$client destroy

if {$status != 200} {
    puts "denied: $status"
    exit 1
}
puts "granted $user"
