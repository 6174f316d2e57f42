# The Tcl binding's rounds; see growth.py.
package require libauth
package require Thread

set user Ada
set password opensesame
set host chat.example.org

proc expect {got wanted} {
    if {$got ne $wanted} {
        error "$got is not $wanted"
    }
}

proc fails {code args} {
    catch {{*}$args} message details
    expect [dict get $details -errorcode] $code
}

proc broken {args} {
    throw BROKEN "the lookup is broken"
}

proc give {record args} {
    return $record
}

# Calls one method of an object, and destroys it.
proc once {object args} {
    try {
        $object {*}$args
    } finally {
        $object destroy
    }
}

proc converse {client server} {
    try {
        set data [$client start][$client feed [$server start]]
        while {![$server done]} {
            set data [$client feed [$server feed $data]]
        }
        $server user
    } finally {
        $client destroy
        $server destroy
    }
}

proc haverLogin {args} {
    converse [libauth::haver::client -user $::user -password $::password -host $::host] \
        [libauth::haver::server -host $::host -lookup $args]
}

proc lineLogins {} {
    expect [haverLogin give [libauth::haver::passcode $::user $::password $::host]] $::user
    fails BROKEN haverLogin broken
    set server [libauth::gma::server -users [list $::user $::password] -rounds 64]
    expect [converse [libauth::gma::client -user $::user -secret $::password] $server] $::user
}

proc authenticators {} {
    set server [libauth::gma::authenticator -secret $::password]
    set client [libauth::gma::authenticator -secret $::password]
    set response [$client accept_challenge [$server generate_challenge]]
    expect [$client current_challenge] [$server current_challenge]
    expect [once $server validate_response $response] 1
    fails {LIBAUTH ARGUMENT} once $client accept_challenge ?
}

proc digestLogin {guard} {
    set client [libauth::http::client $::user $::password]
    set refusal [$guard check [libauth::request GET /]]
    $client challenge [list [dict get $refusal headers WWW-Authenticate]]
    set headers [list Authorization [once $client authorization GET /]]
    set request [libauth::request GET / -headers $headers]
    set verdict [$guard check $request]
    expect [dict get $verdict user] $::user
    expect [dict get [$guard check $request] reason] replay
    fails {LIBAUTH FORBIDDEN} $guard set_password $verdict Bob new
    expect [$guard logout $verdict] 1
}

proc exchangeAndRelogin {guard} {
    set exchange [once [libauth::http::client $::user $::password] exchange GET http://$::host/]
    set variables {REQUEST_METHOD GET REQUEST_URI /}
    set verdict [$guard check [libauth::request::from_environment $variables]]
    expect [$exchange reply [dict get $verdict status] [dict get $verdict headers]] 1
    dict set variables HTTP_AUTHORIZATION [lindex [$exchange header] 1]
    set verdict [$guard check [libauth::request::from_environment $variables]]
    expect [dict get $verdict user] $::user
    expect [once $exchange reply 200 [dict get $verdict headers]] 0
    expect [dict get [$guard relogin $verdict] status] 401
}

proc tokens {} {
    set token [libauth::cgiex::token $::user $::password -version 2]
    expect [libauth::cgiex::verify_token $token [list give $::password]] $::user
    expect [libauth::cgiex::verify_token $token [list give ""]] ""
    fails BROKEN libauth::cgiex::verify_token $token broken
}

proc formLogins {} {
    set query [libauth::cgiex::auth_string $::user $::password]
    set request [libauth::request GET /?$query -headers {Cookie a=b}]
    expect [dict get [libauth::request::fields $request] ce_user] $::user
    set guard [libauth::cgiex::guard -lookup [list give $::password] -store memory:]
    expect [dict get [once $guard check $request] user] $::user
    fails BROKEN once [libauth::cgiex::guard -lookup broken -store memory:] check $request
    set guard [libauth::cgiscriptor::guard -passwords $::accounts -store memory:]
    set page [libauth::verdict::with_page [once $guard check $request] {[% step %]}]
    expect [dict get $page body] login
    set page [libauth::verdict::with_page $page {[% site %]} [list site $::host]]
    expect [dict get $page body] $::host
}

proc filesAndErrors {} {
    expect [once [libauth::passwd::file [list $::file]] users] $::user
    expect [once [libauth::cgiscriptor::accounts $::accounts] verify $::user wrong] 0
    fails {LIBAUTH FILE} once [libauth::passwd::file [list $::file.missing]] has $::user
    fails {LIBAUTH LIMIT} libauth::haver::passcode $::user [string repeat x 2000] $::host
    fails {LIBAUTH OPTION} libauth::haver::server -host $::host -digests {md5 none}
    fails {LIBAUTH ARGUMENT} libauth::request GET / -headers [list A b C \u263A]
}

proc run {rounds} {
    for {set round 0} {$round < $rounds} {incr round} {
        lineLogins
        authenticators
        digestLogin $::digest
        exchangeAndRelogin $::digest
        tokens
        formLogins
        filesAndErrors
    }
}

set file $env(EXAMPLE_USERS)
set accounts $env(EXAMPLE_ACCOUNTS)
set digest [libauth::http::guard -realm Members -files [list $file] -store $env(EXAMPLE_STORE)]

# A thread reads this file too, and has no arguments.
if {![info exists argv]} {
    return
}
lassign $argv rounds
run $rounds
set threads [list [thread::create -joinable] [thread::create -joinable]]
foreach thread $threads {
    thread::send $thread [list source [info script]]
    thread::send -async $thread [list run $rounds] failure($thread)
}
foreach thread $threads {
    if {![info exists failure($thread)]} {
        vwait failure($thread)
    }
    expect $failure($thread) ""
    thread::release $thread
    thread::join $thread
}
package require Tclx
set child [fork]
run $rounds
if {$child} {
    expect [wait $child] [list $child EXIT 0]
}
