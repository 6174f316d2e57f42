/* A verdict is a dict. The C object hangs on the value of its key `seal`, and goes with the last
 * copy of that value. No string leads to it, so a script can neither forge nor leak one. */
#include "binding.h"

#define SEAL "sealed"

typedef struct {
    libauth_verdict *verdict;
    size_t holders;
} Seal;

static void free_seal(Tcl_Obj *value) {
    Seal *seal = value->internalRep.twoPtrValue.ptr1;
    if (--seal->holders == 0) {
        libauth_verdict_free(seal->verdict);
        Tcl_Free((char *)seal);
    }
}

static void share_seal(Tcl_Obj *value, Tcl_Obj *copy) {
    Seal *seal = value->internalRep.twoPtrValue.ptr1;
    seal->holders++;
    copy->internalRep.twoPtrValue.ptr1 = seal;
    copy->typePtr = value->typePtr;
}

/* The value has its string from the start, so the type never has to make one. */
static const Tcl_ObjType seal_type = {
    .name = "libauth-seal", .freeIntRepProc = free_seal, .dupIntRepProc = share_seal};

static Tcl_Obj *new_seal(libauth_verdict *verdict) {
    Seal *seal = (Seal *)Tcl_Alloc(sizeof *seal);
    *seal = (Seal){verdict, 1};
    Tcl_Obj *value = Tcl_NewStringObj(SEAL, -1);
    value->internalRep.twoPtrValue.ptr1 = seal;
    value->typePtr = &seal_type;
    return value;
}

static Tcl_Obj *new_pairs(const libauth_verdict *verdict,
                          libauth_pair (*get)(const libauth_verdict *, size_t), bool raw) {
    Tcl_Obj *list = Tcl_NewListObj(0, NULL);
    libauth_pair pair;
    for (size_t i = 0; (pair = get(verdict, i)).name.ptr != NULL; i++) {
        append_pair(list, pair, raw);
    }
    return list;
}

static Tcl_Obj *new_unset(const libauth_verdict *verdict) {
    Tcl_Obj *list = Tcl_NewListObj(0, NULL);
    libauth_str name;
    for (size_t i = 0; (name = libauth_verdict_unset(verdict, i)).ptr != NULL; i++) {
        Tcl_ListObjAppendElement(NULL, list, new_text(name, false));
    }
    return list;
}

static Tcl_Obj *new_reauthenticated(int entered) {
    return entered == LIBAUTH_REAUTHENTICATED_ABSENT
               ? Tcl_NewObj()
               : Tcl_NewBooleanObj(entered == LIBAUTH_REAUTHENTICATED_TRUE);
}

int return_verdict(Call *call, libauth_verdict *verdict) {
    libauth_buf reply;
    if (check(call, libauth_verdict_cgi_reply(verdict, &reply)) != TCL_OK) {
        libauth_verdict_free(verdict);
        return TCL_ERROR;
    }
    bool raw = call->raw;
    Tcl_Obj *dict = Tcl_NewDictObj();
    put_field(dict, "granted", Tcl_NewBooleanObj(libauth_verdict_granted(verdict)));
    put_field(dict, "user", new_text(libauth_verdict_user(verdict), raw));
    put_field(dict, "session_id", new_text(libauth_verdict_session_id(verdict), raw));
    put_field(dict, "login", Tcl_NewBooleanObj(libauth_verdict_login(verdict)));
    put_field(dict, "reauthenticated", new_reauthenticated(libauth_verdict_reauthenticated(verdict)));
    put_field(dict, "status", Tcl_NewWideIntObj(libauth_verdict_status(verdict)));
    put_field(dict, "status_line", new_text(libauth_verdict_status_line(verdict), false));
    put_field(dict, "headers", new_pairs(verdict, libauth_verdict_header, true));
    put_field(dict, "body", new_text(libauth_verdict_body(verdict), true));
    put_field(dict, "reason", new_text(libauth_verdict_reason(verdict), raw));
    put_field(dict, "detail", new_text(libauth_verdict_detail(verdict), raw));
    put_field(dict, "values", new_pairs(verdict, libauth_verdict_value, raw));
    put_field(dict, "environment", new_pairs(verdict, libauth_verdict_environment, raw));
    put_field(dict, "unset", new_unset(verdict));
    put_field(dict, "cgi_reply", new_text(libauth_bytes(reply.ptr, reply.len), true));
    put_field(dict, "seal", new_seal(verdict));
    libauth_buf_free(&reply);
    return return_value(call, dict);
}

int get_verdict(Call *call, Tcl_Obj *value, const libauth_verdict **out) {
    Tcl_Obj *seal = get_field(value, "seal");
    if (seal == NULL || seal->typePtr != &seal_type) {
        return fail(call, LIBAUTH_ERROR_ARGUMENT,
                    Tcl_NewStringObj("not a verdict as a guard gave it; one that was made by hand "
                                     "or turned into a string does not work", -1));
    }
    *out = ((Seal *)seal->internalRep.twoPtrValue.ptr1)->verdict;
    return TCL_OK;
}

/* An identifier is one word, so it is never a dict. */
int get_session(Call *call, Tcl_Obj *value, libauth_str *out) {
    Tcl_Obj *id = get_field(value, "session_id");
    return get_text(call, id != NULL ? id : value, "session", out);
}

static int with_page(Call *call) {
    const libauth_verdict *verdict;
    libauth_verdict *copy;
    libauth_pair *values = NULL;
    size_t count = 0;
    bool has_values = call->count % 2 == 1;
    if ((has_values && get_text_pairs(call, call->value[2], "values", &values, &count) != TCL_OK) ||
        get_verdict(call, call->value[0], &verdict) != TCL_OK ||
        check(call, libauth_verdict_with_page(verdict, call->arg[1], values, count, &copy)) !=
            TCL_OK) {
        return TCL_ERROR;
    }
    return return_verdict(call, copy);
}

const Command verdict_commands[] = {
    {"::libauth::verdict::with_page", "vtV", "verdict template ?values? ?-raw flag?", with_page},
    {0},
};
