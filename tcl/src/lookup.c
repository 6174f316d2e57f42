/* Runs an object's -lookup command. No Rust frame is on the stack while it runs. */
#include "binding.h"

static int evaluate(Call *call, libauth_str user) {
    Tcl_Obj *command = Tcl_DuplicateObj(call->self->lookup);
    Tcl_IncrRefCount(command);
    /* As an element of a list, the peer's text is never read as a script. */
    int code = Tcl_ListObjAppendElement(call->interp, command, new_text(user, call->raw));
    if (code == TCL_OK) {
        call->self->in_lookup = true;
        code = Tcl_EvalObjEx(call->interp, command, TCL_EVAL_GLOBAL);
        call->self->in_lookup = false;
    }
    Tcl_DecrRefCount(command);
    return code;
}

int look_up(Call *call, libauth_str user, libauth_str *record) {
    int code = evaluate(call, user);
    if (code == TCL_ERROR) {
        Tcl_AddErrorInfo(call->interp, "\n    (libauth -lookup command)");
        return TCL_ERROR;
    }
    /* Passed on as it is, a break would silently end the caller's own loop. */
    if (code != TCL_OK) {
        return fail(call, LIBAUTH_ERROR_ARGUMENT,
                    Tcl_ObjPrintf("the lookup ended with return code %d instead of a result", code));
    }
    if (call->self->command == NULL || Tcl_InterpDeleted(call->interp)) {
        return fail(call, LIBAUTH_ERROR_STATE,
                    Tcl_NewStringObj("the object was destroyed during its lookup", -1));
    }
    if (get_text(call, Tcl_GetObjResult(call->interp), "the lookup's result", record) != TCL_OK) {
        return TCL_ERROR;
    }
    Tcl_ResetResult(call->interp);
    if (record->len == 0) {
        record->ptr = NULL;
    }
    return TCL_OK;
}
