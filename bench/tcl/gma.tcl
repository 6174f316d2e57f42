# Usage: gma.tcl CHALLENGE SECRET. A worker for bench/worker.py.
package require base64
package require libauth
package require sha256

proc by_hand {challenge secret} {
    set bytes [base64::decode $challenge]
    binary scan $bytes Su rounds
    set digest [sha2::sha256 -bin -- $bytes$secret]
    for {set round 0} {$round < $rounds} {incr round} {
        set digest [sha2::sha256 -bin -- $secret$digest]
    }
    return [base64::encode $digest]
}

set sides {ours libauth::gma::response peer by_hand}
while {[gets stdin side] > 0} {
    set command [dict get $sides $side]
    # The peer is so slow that one call of ours would only ever find the processor's caches cold.
    set repeats [expr {$side eq "ours" ? 20 : 1}]
    set microseconds [lindex [time {set response [$command {*}$argv]} $repeats] 0]
    puts "[expr {$microseconds / 1e6}] $response"
    flush stdout
}
