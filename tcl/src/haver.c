/* The commands in libauth::haver. */
#include "binding.h"

COMMAND(passcode, return_buf(call, libauth_haver_passcode(call->arg[0], call->arg[1], call->arg[2],
                                                          &call->buf)))
COMMAND(response, return_buf(call, libauth_haver_response(call->arg[0], call->arg[1], call->arg[2],
                                                          &call->buf)))
COMMAND(verify, return_match(call, libauth_haver_verify(call->arg[0], call->arg[1], call->arg[2],
                                                        call->arg[3])))
COMMAND(client, return_handshake(call, libauth_haver_client_new))
COMMAND(server, return_handshake(call, libauth_haver_server_new))

const Command haver_commands[] = {
    {"::libauth::haver::passcode", "ttt", "user password host ?-raw flag?", passcode},
    {"::libauth::haver::response", "ttt", "digest nonce passcode ?-raw flag?", response},
    {"::libauth::haver::verify", "tttt", "digest nonce passcode response ?-raw flag?", verify},
    {"::libauth::haver::client", "*", "?-option value ...?", client},
    {"::libauth::haver::server", "*", "?-option value ...?", server},
    {0},
};
