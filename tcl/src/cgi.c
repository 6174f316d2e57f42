/* Applies a verdict to a CGI script, through Tcl's own stdout and env. */
#include "binding.h"

/* Tcl_Write leaves out the channel's encoding, but not its translation of line ends. */
static int write_untranslated(Call *call, libauth_buf bytes) {
    Tcl_Channel channel = Tcl_GetChannel(call->interp, "stdout", NULL);
    if (channel == NULL) {
        return fail(call, LIBAUTH_ERROR_SYSTEM,
                    Tcl_NewStringObj("cannot write the reply: stdout is closed", -1));
    }
    Tcl_DString translation;
    Tcl_DStringInit(&translation);
    /* A channel that is written in Tcl could close itself meanwhile. */
    Tcl_RegisterChannel(NULL, channel);
    Tcl_GetChannelOption(NULL, channel, "-translation", &translation);
    Tcl_SetChannelOption(NULL, channel, "-translation", "lf");
    bool written =
        Tcl_Write(channel, bytes.ptr, (Tcl_Size)bytes.len) >= 0 && Tcl_Flush(channel) == TCL_OK;
    int cause = Tcl_GetErrno();
    Tcl_SetChannelOption(NULL, channel, "-translation", Tcl_DStringValue(&translation));
    Tcl_UnregisterChannel(NULL, channel);
    Tcl_DStringFree(&translation);
    if (!written) {
        return fail(call, LIBAUTH_ERROR_SYSTEM,
                    Tcl_ObjPrintf("cannot write the reply: %s", Tcl_ErrnoMsg(cause)));
    }
    return TCL_OK;
}

/* `env` passes through the system encoding, which would turn each character that it lacks into
 * "?" and so make two users one. Decoded this way, the bytes are as a web server would set them. */
static int set_variable(Call *call, libauth_pair variable) {
    Tcl_DString name, value;
    Tcl_ExternalToUtfDString(NULL, variable.name.ptr, (Tcl_Size)variable.name.len, &name);
    Tcl_ExternalToUtfDString(NULL, variable.value.ptr, (Tcl_Size)variable.value.len, &value);
    bool is_set = Tcl_SetVar2(call->interp, "env", Tcl_DStringValue(&name), Tcl_DStringValue(&value),
                              TCL_GLOBAL_ONLY | TCL_LEAVE_ERR_MSG) != NULL;
    Tcl_DStringFree(&name);
    Tcl_DStringFree(&value);
    return is_set ? TCL_OK : set_error_code(call->interp, LIBAUTH_ERROR_SYSTEM);
}

int send_cgi(Call *call, const libauth_verdict *verdict) {
    int result = check(call, libauth_verdict_cgi_reply(verdict, &call->buf));
    if (result == TCL_OK) {
        result = write_untranslated(call, call->buf);
    }
    for (size_t i = 0; result == TCL_OK; i++) {
        libauth_pair variable = libauth_verdict_environment(verdict, i);
        if (variable.name.ptr == NULL) {
            break;
        }
        result = set_variable(call, variable);
    }
    libauth_str name;
    for (size_t i = 0; (name = libauth_verdict_unset(verdict, i)).ptr != NULL; i++) {
        Tcl_DString text;
        Tcl_ExternalToUtfDString(NULL, name.ptr, (Tcl_Size)name.len, &text);
        Tcl_UnsetVar2(call->interp, "env", Tcl_DStringValue(&text), TCL_GLOBAL_ONLY);
        Tcl_DStringFree(&text);
    }
    return result;
}
