#include <stdio.h>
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

static void digest_row(const tsv_row *row) {
    char count[16];
    snprintf(count, sizeof count, "%lu", strtoul(FIELD("nc").ptr, NULL, 16));
    bool counted = FIELD("qop").len > 0;
    libauth_option options[] = {{"algorithm", FIELD("algorithm")},
                                {"user", FIELD("user")},
                                {"realm", FIELD("realm")},
                                {"password", FIELD("password")},
                                {"method", FIELD("method")},
                                {"uri", FIELD("uri")},
                                {"nonce", FIELD("nonce")},
                                {"body", FIELD("body")},
                                {"qop", counted ? FIELD("qop") : ABSENT},
                                {"nc", counted ? S(count) : ABSENT},
                                {"cnonce", counted ? FIELD("cnonce") : ABSENT},
                                {0}};
    libauth_buf out;
    CHECK_ROW(libauth_http_digest_response(options, &out) == LIBAUTH_OK);
    CHECK_ROW(buf_equal(&out, FIELD("response")));
}

static void haver_vectors_match(void) { tsv_each("tests/vectors/haver.tsv", haver_row); }
static void gma_vectors_match(void) { tsv_each("tests/vectors/gma.tsv", gma_row); }
static void passwd_vectors_match(void) { tsv_each("tests/vectors/passwd.tsv", passwd_row); }
static void digest_vectors_match(void) { tsv_each("tests/vectors/digest.tsv", digest_row); }

const test TESTS[] = {
    TEST(haver_vectors_match),
    TEST(gma_vectors_match),
    TEST(passwd_vectors_match),
    TEST(digest_vectors_match),
    {0},
};
