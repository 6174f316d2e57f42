/* A CGI program behind CGIscriptor's login form. EXAMPLE_ACCOUNTS names the directory of accounts. */
#include <libauth.h>
#include <stdio.h>
#include <stdlib.h>

#include "greet.h"

int main(void) {
    libauth_option options[] = {{"passwords", libauth_cstr(getenv("EXAMPLE_ACCOUNTS"))},
                                {"store", libauth_cstr(getenv("EXAMPLE_STORE"))},
                                {0}};
    libauth_guard *guard;
    libauth_status status = libauth_cgiscriptor_guard_new(options, &guard);
    if (status == LIBAUTH_OK) status = libauth_guard_protect_cgi(guard, NULL);
    libauth_guard_free(guard);

    if (status == LIBAUTH_OK) greet();
    if (status == LIBAUTH_OK || status == LIBAUTH_DENIED) return 0;
    fprintf(stderr, "%s\n", libauth_error_message());
    return 1;
}
