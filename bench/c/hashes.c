/* Usage: hashes PASSWORD HASH. The result is 1 for a match. */
#include <apr_md5.h>
#include <libauth.h>

#include "worker.h"

static const char *password, *hash;

static sample ours(void) {
    double start = processor_seconds();
    libauth_status status = libauth_passwd_verify(libauth_cstr(password), libauth_cstr(hash), NULL);
    return counted(processor_seconds() - start, status == LIBAUTH_OK);
}

static sample apr(void) {
    double start = processor_seconds();
    apr_status_t status = apr_password_validate(password, hash);
    return counted(processor_seconds() - start, status == APR_SUCCESS);
}

int main(int argc, char **argv) {
    require(argc == 3, "run without PASSWORD HASH");
    password = argv[1];
    hash = argv[2];
    return serve((side[]){{"ours", ours}, {"apr", apr}, {0}});
}
