/* A CGI program behind CGI::Ex's login form. EXAMPLE_CGIEX_USERS has lines such as Ada:sha1(HEX). */
#include <libauth.h>
#include <stdio.h>
#include <stdlib.h>

#include "greet.h"

int main(void) {
    libauth_option options[] = {{"files", libauth_cstr(getenv("EXAMPLE_CGIEX_USERS"))},
                                {"allow_plain", libauth_cstr("1")},
                                {"store", libauth_cstr(getenv("EXAMPLE_STORE"))},
                                {0}};
    libauth_guard *guard;
    libauth_status status = libauth_cgiex_guard_new(options, &guard);
    if (status == LIBAUTH_OK) status = libauth_guard_protect_cgi(guard, NULL);
    libauth_guard_free(guard);

    if (status == LIBAUTH_OK) greet();
    if (status == LIBAUTH_OK || status == LIBAUTH_DENIED) return 0;
    fprintf(stderr, "%s\n", libauth_error_message());
    return 1;
}
