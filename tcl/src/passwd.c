/* The commands in libauth::passwd, and the methods of libauth_passwd_file. */
#include "binding.h"

COMMAND(file_verify, return_match(call, libauth_passwd_file_verify(call->handle, call->arg[0],
                                                                   call->arg[1], call->arg[2])))
COMMAND(has, return_match(call, libauth_passwd_file_has(call->handle, call->arg[0], call->arg[1])))
COMMAND(set, check(call, libauth_passwd_file_set(call->handle, call->arg[0], call->arg[1],
                                                 call->arg[2])))
COMMAND(add, return_match(call, libauth_passwd_file_add(call->handle, call->arg[0], call->arg[1],
                                                        call->arg[2])))
COMMAND(delete,
        return_match(call, libauth_passwd_file_delete(call->handle, call->arg[0], call->arg[1])))
COMMAND(users, return_list(call, libauth_passwd_file_users(call->handle, call->arg[0], &call->list)))
COMMAND(audit, return_list(call, libauth_passwd_file_audit(call->handle, &call->list)))

static const Command methods[] = {
    {"add", "ttT", "user password ?realm?", add},
    {"audit", "", "", audit},
    {"delete", "tT", "user ?realm?", delete},
    {"destroy", "", "", destroy_object},
    {"has", "tT", "user ?realm?", has},
    {"set", "ttT", "user password ?realm?", set},
    {"users", "T", "?realm?", users},
    {"verify", "ttT", "user password ?realm?", file_verify},
    {0},
};

static void free_file(void *handle) {
    libauth_passwd_file_free(handle);
}

static const Class class = {"file", methods, free_file};

static int create(Call *call) {
    libauth_passwd_file *file;
    if (append_list_option(call, "files", call->value[0]) != TCL_OK ||
        check(call, libauth_passwd_file_new(call->options, &file)) != TCL_OK) {
        return TCL_ERROR;
    }
    return return_object(call, &class, file);
}

COMMAND(verify, return_match(call, libauth_passwd_verify(call->arg[0], call->arg[1], call->options)))
COMMAND(hash, return_buf(call, libauth_passwd_hash(call->arg[0], call->options, &call->buf)))
COMMAND(weakness, return_buf(call, libauth_passwd_weakness(call->arg[0], &call->buf)))

const Command passwd_commands[] = {
    {"::libauth::passwd::verify", "tt*", "password stored ?-option value ...?", verify},
    {"::libauth::passwd::hash", "t*", "password ?-option value ...?", hash},
    {"::libauth::passwd::weakness", "t", "stored ?-raw flag?", weakness},
    {"::libauth::passwd::file", "v*", "path ?-option value ...?", create},
    {0},
};
