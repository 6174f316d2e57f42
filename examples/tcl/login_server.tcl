#!/usr/bin/env tclsh
# Serves one login on a free loopback port: login_server.tcl haver|gma|gma3
package require libauth

set host chat.example.org
switch -- $argv {
    haver {
        set users [dict create Ada [libauth::haver::passcode Ada opensesame $host]]
        set login [libauth::haver::server -host $host -users $users]
    }
    gma {
        set login [libauth::gma::server -secret opensesame -gm_secret dungeon]
    }
    gma3 {
        set login [libauth::gma::server -secret opensesame -gm_secret dungeon -protocol 333]
    }
    default {
        puts stderr "usage: login_server.tcl haver|gma|gma3"
        exit 2
    }
}

proc accept {channel address port} {
    set ::peer $channel
}

# Reading what has arrived, not whole lines, leaves the limit on a line's length to libauth.
proc receive {login peer} {
    try {
        puts -nonewline $peer [$login feed [read $peer 4096]]
        if {[eof $peer]} {
            $login close
        }
    } on error message {
        puts stderr $message
        $login close
    }
    if {[$login done]} {
        set ::finished 1
    }
}

set listener [socket -server accept -myaddr 127.0.0.1 0]
puts [lindex [chan configure $listener -sockname] 2]
flush stdout
vwait peer
close $listener

chan configure $peer -translation binary -buffering none -blocking 0
catch {puts -nonewline $peer [$login start]}
chan event $peer readable [list receive $login $peer]
vwait finished
catch {close $peer}

if {[$login granted]} {
    puts "granted [$login user]"
} else {
    puts denied
}
$login destroy
