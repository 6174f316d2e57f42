/* The commands in libauth::cgiscriptor, and the methods of libauth_cgiscriptor_accounts. */
#include "binding.h"

COMMAND(verify, return_match(call, libauth_cgiscriptor_accounts_verify(call->handle, call->arg[0],
                                                                       call->arg[1])))
COMMAND(add, return_match(call, libauth_cgiscriptor_accounts_add(call->handle, call->arg[0],
                                                                 call->options)))
COMMAND(edit, return_match(call, libauth_cgiscriptor_accounts_change(call->handle, call->arg[0],
                                                                     call->options)))
COMMAND(delete, return_match(call, libauth_cgiscriptor_accounts_delete(call->handle, call->arg[0])))
COMMAND(users, return_list(call, libauth_cgiscriptor_accounts_users(call->handle, &call->list)))
COMMAND(audit, return_list(call, libauth_cgiscriptor_accounts_audit(call->handle, &call->list)))

static const Command accounts_methods[] = {
    {"add", "t*", "user ?-option value ...?", add},
    {"audit", "", "", audit},
    {"change", "t*", "user ?-option value ...?", edit},
    {"delete", "t", "user", delete},
    {"destroy", "", "", destroy_object},
    {"users", "", "", users},
    {"verify", "tt", "user password", verify},
    {0},
};

static void free_accounts(void *handle) {
    libauth_cgiscriptor_accounts_free(handle);
}

static const Class accounts_class = {"accounts", accounts_methods, free_accounts};

static int create_accounts(Call *call) {
    libauth_cgiscriptor_accounts *accounts;
    if (check(call, libauth_cgiscriptor_accounts_new(call->arg[0], call->options, &accounts)) !=
        TCL_OK) {
        return TCL_ERROR;
    }
    return return_object(call, &accounts_class, accounts);
}

static const Command guard_methods[] = {GUARD_METHODS, {0}};
static const Class guard_class = {"guard", guard_methods, free_guard};

COMMAND(create_guard, return_guard(call, &guard_class, libauth_cgiscriptor_guard_new))
COMMAND(stored_hash,
        return_buf(call, libauth_cgiscriptor_stored_hash(call->arg[0], call->arg[1], &call->buf)))
COMMAND(response,
        return_buf(call, libauth_cgiscriptor_response(call->arg[0], call->arg[1], &call->buf)))
COMMAND(change, return_buf(call, libauth_cgiscriptor_change(call->arg[0], call->arg[1], &call->buf)))

const Command cgiscriptor_commands[] = {
    {"::libauth::cgiscriptor::stored_hash", "tt", "salt password ?-raw flag?", stored_hash},
    {"::libauth::cgiscriptor::response", "tt", "random_salt stored_hash ?-raw flag?", response},
    {"::libauth::cgiscriptor::change", "tt", "old_hash new_hash ?-raw flag?", change},
    {"::libauth::cgiscriptor::guard", "*", "?-option value ...?", create_guard},
    {"::libauth::cgiscriptor::accounts", "t*", "directory ?-option value ...?", create_accounts},
    {0},
};
