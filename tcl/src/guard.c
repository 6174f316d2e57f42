/* The methods that every libauth_guard has. */
#include "binding.h"

/* Checks call->request, and answers the guard's questions. */
static int decide(Call *call, libauth_verdict **verdict) {
    libauth_status status = libauth_guard_check(call->handle, call->request, verdict);
    while (status == LIBAUTH_NEED_USER) {
        libauth_str answer;
        int result = answer_question(call, *verdict, &answer);
        libauth_verdict_free(*verdict);
        if (result != TCL_OK) {
            return result;
        }
        status = libauth_guard_resume(call->handle, call->request, answer, verdict);
    }
    return status == LIBAUTH_DENIED ? TCL_OK : check(call, status);
}

int guard_body_wanted(Call *call) {
    if (get_request(call, call->value[0]) != TCL_OK) {
        return TCL_ERROR;
    }
    size_t wanted = libauth_guard_body_wanted(call->handle, call->request);
    return return_value(call, Tcl_NewWideIntObj((Tcl_WideInt)wanted));
}

int guard_check(Call *call) {
    libauth_verdict *verdict;
    if (get_request(call, call->value[0]) != TCL_OK || decide(call, &verdict) != TCL_OK) {
        return TCL_ERROR;
    }
    return return_verdict(call, verdict);
}

int guard_protect_cgi(Call *call) {
    libauth_verdict *verdict;
    if (get_cgi_request(call) != TCL_OK || decide(call, &verdict) != TCL_OK) {
        return TCL_ERROR;
    }
    if (send_cgi(call, verdict) != TCL_OK) {
        libauth_verdict_free(verdict);
        return TCL_ERROR;
    }
    return return_verdict(call, verdict);
}

void free_guard(void *handle) {
    libauth_guard_free(handle);
}

int return_guard(Call *call, const Class *class,
                 libauth_status (*make)(const libauth_option *, libauth_guard **)) {
    libauth_guard *guard;
    if (check(call, make(call->options, &guard)) != TCL_OK) {
        return TCL_ERROR;
    }
    return return_object(call, class, guard);
}
