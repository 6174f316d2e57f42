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

proc accept {peer address port} {
    close $::listener
    libauth::handshake::run $::login $peer -command [list finish $peer]
}

proc finish {peer granted message} {
    if {$message ne ""} {
        puts stderr $message
    }
    catch {close $peer}
    set ::granted $granted
}

set listener [socket -server accept -myaddr 127.0.0.1 0]
puts [lindex [chan configure $listener -sockname] 2]
flush stdout
vwait granted

if {$granted} {
    puts "granted [$login user]"
} else {
    puts denied
}
$login destroy
