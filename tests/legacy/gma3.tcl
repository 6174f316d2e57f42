# GMA 333 without libauth. With the arguments of login_client it is a client, else a server.
package require base64
package require sha256

proc answer {challenge secret} {
    binary scan $challenge Su rounds
    set digest [sha2::sha256 -bin -- $challenge$secret]
    for {set round 0} {$round < $rounds} {incr round} {
        set digest [sha2::sha256 -bin -- $secret$digest]
    }
    return [base64::encode $digest]
}

proc client {scheme port user secret} {
    set peer [socket 127.0.0.1 $port]
    chan configure $peer -translation lf -buffering line
    lassign [gets $peer] command protocol challenge
    if {$command ne "OK" || $protocol != 333} {
        error "unexpected greeting: $command $protocol"
    }
    puts $peer [list AUTH [answer [base64::decode $challenge] $secret] $user "old client"]
    lassign [gets $peer] command detail
    puts "[dict get {GRANTED granted DENIED denied:} $command] $detail"
    exit [expr {$command ne "GRANTED"}]
}

proc serve {peer address port} {
    chan configure $peer -translation lf -buffering line
    set challenge [binary format Sa30 70 [sha2::sha256 -bin -- [clock microseconds]]]
    puts $peer "// Welcome"
    puts $peer [list OK 333 [base64::encode $challenge]]
    lassign [gets $peer] command response user
    if {$command eq "AUTH" && $response eq [answer $challenge opensesame]} {
        puts $peer [list GRANTED $user]
        puts "granted $user"
    } else {
        puts $peer [list DENIED "login incorrect"]
        puts denied
    }
    exit 0
}

if {$argc > 1} {
    client {*}$argv
}
set listener [socket -server serve -myaddr 127.0.0.1 0]
puts [lindex [chan configure $listener -sockname] 2]
flush stdout
vwait forever
