/* A CGI program behind HTTP Digest. Under Apache it needs `CGIPassAuth On`. */
#include <libauth.h>
#include <stdio.h>
#include <stdlib.h>

#include "greet.h"

int main(void) {
    libauth_option options[] = {{"realm", libauth_cstr("Members")},
                                {"files", libauth_cstr(getenv("EXAMPLE_USERS"))},
                                {"store", libauth_cstr(getenv("EXAMPLE_STORE"))},
                                {"qop", libauth_cstr("auth, auth-int")},
                                {0}};
    libauth_guard *guard;
    libauth_status status = libauth_http_guard_new(options, &guard);
    if (status == LIBAUTH_OK) status = libauth_guard_protect_cgi(guard, NULL);
    libauth_guard_free(guard);

    if (status == LIBAUTH_OK) greet();
    if (status == LIBAUTH_OK || status == LIBAUTH_DENIED) return 0;
    fprintf(stderr, "%s\n", libauth_error_message());
    return 1;
}
