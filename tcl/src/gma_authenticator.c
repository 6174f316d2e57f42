/* The constructor and methods of libauth_gma_authenticator. */
#include "binding.h"

COMMAND(generate_challenge,
        return_buf(call, libauth_gma_authenticator_generate_challenge(call->handle, &call->buf)))
COMMAND(current_challenge,
        return_text(call, libauth_gma_authenticator_current_challenge(call->handle)))
COMMAND(accept_challenge, return_buf(call, libauth_gma_authenticator_accept_challenge(
                                               call->handle, call->arg[0], call->number, &call->buf)))
COMMAND(validate_response,
        return_match(call, libauth_gma_authenticator_validate_response(call->handle, call->arg[0])))
COMMAND(set_secret, check(call, libauth_gma_authenticator_set_secret(call->handle, call->arg[0])))
COMMAND(gm_mode, return_flag(call, libauth_gma_authenticator_gm_mode(call->handle)))

static int reset(Call *call) {
    libauth_gma_authenticator_reset(call->handle);
    return TCL_OK;
}

static const Command methods[] = {
    {"accept_challenge", "tn", "challenge ?rounds?", accept_challenge},
    {"current_challenge", "", "", current_challenge},
    {"destroy", "", "", destroy_object},
    {"generate_challenge", "", "", generate_challenge},
    {"gm_mode", "", "", gm_mode},
    {"reset", "", "", reset},
    {"set_secret", "t", "secret", set_secret},
    {"validate_response", "t", "response", validate_response},
    {0},
};

static void free_authenticator(void *handle) {
    libauth_gma_authenticator_free(handle);
}

static const Class class = {"authenticator", methods, free_authenticator};

static int create(Call *call) {
    libauth_gma_authenticator *authenticator;
    if (check(call, libauth_gma_authenticator_new(call->options, &authenticator)) != TCL_OK) {
        return TCL_ERROR;
    }
    return return_object(call, &class, authenticator);
}

const Command gma_authenticator_commands[] = {
    {"::libauth::gma::authenticator", "*", "?-option value ...?", create},
    {0},
};
