#include <stdlib.h>

#include "check.h"
#include "tsv.h"

#define FIELD(column) tsv_field(row, column)
#define CHECK_ROW(condition) check((condition), #condition, __func__, tsv_line(row))

static void haver_row(const tsv_row *row) {
    libauth_str digest = FIELD("digest"), nonce = FIELD("nonce"), passcode = FIELD("passcode");
    libauth_buf out;
    CHECK_ROW(libauth_haver_passcode(FIELD("user"), FIELD("password"), FIELD("host"), &out) == LIBAUTH_OK);
    CHECK_ROW(buf_equal(&out, passcode));
    CHECK_ROW(libauth_haver_response(digest, nonce, passcode, &out) == LIBAUTH_OK);
    CHECK_ROW(buf_equal(&out, FIELD("response")));
    CHECK_ROW(libauth_haver_verify(digest, nonce, passcode, FIELD("response")) == LIBAUTH_OK);
    CHECK_ROW(libauth_haver_verify(digest, S("other"), passcode, FIELD("response")) == LIBAUTH_DENIED);
}

static void gma_row(const tsv_row *row) {
    libauth_buf out;
    uint32_t rounds = (uint32_t)atol(FIELD("rounds").ptr);
    libauth_status status = libauth_gma_response(FIELD("challenge"), FIELD("secret"), rounds, &out);
    if (equal(FIELD("response"), S("ERROR"))) CHECK_ROW(status == LIBAUTH_ERROR_ARGUMENT && !out.ptr);
    else CHECK_ROW(status == LIBAUTH_OK && buf_equal(&out, FIELD("response")));
}

static void passwd_row(const tsv_row *row) {
    libauth_status expected = equal(FIELD("matches"), S("yes")) ? LIBAUTH_OK : LIBAUTH_DENIED;
    CHECK_ROW(libauth_passwd_verify(FIELD("password"), FIELD("stored"), NULL) == expected);
}

static void haver_vectors_match(void) { tsv_each("tests/vectors/haver.tsv", haver_row); }
static void gma_vectors_match(void) { tsv_each("tests/vectors/gma.tsv", gma_row); }
static void passwd_vectors_match(void) { tsv_each("tests/vectors/passwd.tsv", passwd_row); }

const test TESTS[] = {TEST(haver_vectors_match), TEST(gma_vectors_match), TEST(passwd_vectors_match), {0}};
