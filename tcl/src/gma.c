/* The commands in libauth::gma, apart from the authenticator. */
#include "binding.h"

COMMAND(response, return_buf(call, libauth_gma_response(call->arg[0], call->arg[1], call->number,
                                                        &call->buf)))
COMMAND(audit, return_list(call, libauth_gma_audit(call->arg[0], &call->list)))
COMMAND(client, return_handshake(call, libauth_gma_client_new))
COMMAND(server, return_handshake(call, libauth_gma_server_new))

const Command gma_commands[] = {
    {"::libauth::gma::response", "ttn", "challenge secret ?rounds? ?-raw flag?", response},
    {"::libauth::gma::audit", "t", "path ?-raw flag?", audit},
    {"::libauth::gma::client", "*", "?-option value ...?", client},
    {"::libauth::gma::server", "*", "?-option value ...?", server},
    {0},
};
