# Runs a handshake on a channel.
package require Tcl 8.6-

namespace eval ::libauth::handshake {
    variable serial 0
    # The running logins, each a dict, and the outcomes that `run` waits for; both by serial number.
    variable jobs
    variable outcomes
}

proc ::libauth::handshake::run {login channel args} {
    variable serial
    variable jobs
    variable outcomes
    set options [Options $args]
    set id [incr serial]
    set greeting [$login start]

    set job [dict create login $login channel $channel command [dict get $options -command] \
        busy 0 handler [chan event $channel readable]]
    foreach name {-translation -encoding -eofchar -blocking} {
        dict set job settings $name [chan configure $channel $name]
    }
    chan configure $channel -translation binary -blocking 0
    chan event $channel readable [Handler $id]
    # tclint-disable-next-line command-args
    dict set job timer [after [dict get $options -timeout] [list [namespace which Expire] $id]]
    set jobs($id) $job
    Send $channel $greeting
    if {[dict get $options -command] ne ""} {
        return
    }

    vwait [namespace current]::outcomes($id)
    lassign $outcomes($id) granted message details
    unset outcomes($id)
    if {$details ne ""} {
        return -options $details $message
    }
    return $granted
}

proc ::libauth::handshake::Options {words} {
    if {[llength $words] % 2 || [dict size [dict remove $words -timeout -command]]} {
        throw {LIBAUTH OPTION} "the options are -timeout milliseconds and -command prefix"
    }
    set options [dict merge {-timeout 30000 -command {}} $words]
    if {![regexp {^[1-9][0-9]{0,8}$} [dict get $options -timeout]]} {
        throw {LIBAUTH OPTION} {option "timeout" must be from 1 to 999999999 milliseconds}
    }
    return $options
}

proc ::libauth::handshake::Handler {id} {
    list [namespace which Step] $id
}

# A peer that has gone is noticed by the next read.
proc ::libauth::handshake::Send {channel bytes} {
    try {
        puts -nonewline $channel $bytes
        flush $channel
    } trap POSIX {} {}
}

# Never reads past the end of a line, so whatever follows the login stays in the channel.
# Unlike `gets`, it returns a part of a line too, which leaves the limit on its length to libauth.
proc ::libauth::handshake::Receive {channel dataVariable} {
    upvar 1 $dataVariable data
    set data ""
    try {
        for {set count 0} {$count < 4096} {incr count} {
            append data [set byte [read $channel 1]]
            if {$byte eq "" || $byte eq "\n"} {
                break
            }
        }
    } trap POSIX {} {
        return 0
    }
    expr {![eof $channel]}
}

proc ::libauth::handshake::Step {id} {
    variable jobs
    set login [dict get $jobs($id) login]
    set channel [dict get $jobs($id) channel]
    # A lookup may enter the event loop.
    dict set jobs($id) busy 1
    chan event $channel readable {}
    try {
        set isOpen [Receive $channel data]
        set reply [$login feed $data]
        if {![info exists jobs($id)]} {
            return
        }
        Send $channel $reply
        set goesOn [expr {$isOpen && ![$login done]}]
    } on error {message details} {
        return [Finish $id $message $details]
    }
    if {!$goesOn} {
        return [Finish $id]
    }
    dict set jobs($id) busy 0
    chan event $channel readable [Handler $id]
}

proc ::libauth::handshake::Expire {id} {
    Finish $id "the login did not end within its time-out" {-code error -errorcode {LIBAUTH LIMIT}}
}

proc ::libauth::handshake::Finish {id {message {}} {details {}}} {
    variable jobs
    variable outcomes
    if {![info exists jobs($id)]} {
        return
    }
    set job $jobs($id)
    unset jobs($id)
    dict with job {}
    after cancel $timer
    # The caller may have closed the channel, and its name may now be another's.
    if {$channel in [chan names] && ($busy || [chan event $channel readable] eq [Handler $id])} {
        chan event $channel readable $handler
        chan configure $channel {*}$settings
    }
    set granted 0
    if {[namespace which $login] ne ""} {
        $login close
        set granted [expr {$details eq "" && [$login granted]}]
    }
    if {$command ne ""} {
        uplevel #0 [list {*}$command $granted $message]
    } else {
        set outcomes($id) [list $granted $message $details]
    }
}
