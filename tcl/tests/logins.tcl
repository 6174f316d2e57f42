# Logins in memory, for the tests.

# The passcode of Ada with the password opensesame, by the formula of the specification.
package require sha1
set adaPasscode [string trimright \
    [binary encode base64 [sha1::sha1 -bin opensesamechat.example.orgada]] =]

proc haverServer {args} {
    libauth::haver::server -host chat.example.org {*}$args
}

proc haverClient {password args} {
    libauth::haver::client -user Ada -password $password -host chat.example.org {*}$args
}

# Passes bytes both ways, `size` at a time, until both sides are silent. Returns the server.
proc converse {client server {size 65536}} {
    set queue [dict create $client [$server start] $server [$client start]]
    while {[join [dict values $queue] ""] ne ""} {
        foreach to [list $client $server] from [list $server $client] {
            set data [dict get $queue $to]
            dict set queue $to [string range $data $size end]
            if {$data ne "" && ![$to done]} {
                dict append queue $from [$to feed [string range $data 0 $size-1]]
            }
        }
    }
    return $server
}

# The results of several methods, as a list.
proc ask {object args} {
    lmap method $args {$object $method}
}

# The -errorcode of a script that has to fail.
proc errorCodeOf {script} {
    if {[catch {uplevel 1 $script} result options] != 1} {
        error "no error, but: $result"
    }
    dict get $options -errorcode
}
