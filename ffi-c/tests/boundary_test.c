/* The conventions at the top of the header: NULL, outputs, options, errors and panics. */
#include <string.h>

#include "check.h"

#define CHECK_NULL(call) CHECK_ERROR(call, ARGUMENT, "NULL")

static libauth_status (*const CONSTRUCTORS[])(const libauth_option *, libauth_handshake **) = {
    libauth_haver_client_new, libauth_haver_server_new, libauth_gma_client_new, libauth_gma_server_new};
enum { CONSTRUCTOR_COUNT = sizeof CONSTRUCTORS / sizeof *CONSTRUCTORS };

static void absent_text_is_an_error(void) {
    libauth_buf out;
    libauth_list *list;
    for (int absent = 0; absent < 4; absent++) {
        libauth_str text[] = {S("md5"), S("AAAAAAAAAAAA"), S("passcode"), S("response")};
        text[absent] = ABSENT;
        CHECK_NULL(libauth_haver_verify(text[0], text[1], text[2], text[3]));
        if (absent < 3) CHECK_NULL(libauth_haver_passcode(text[0], text[1], text[2], &out));
        if (absent < 3) CHECK_NULL(libauth_haver_response(text[0], text[1], text[2], &out));
        if (absent < 2) CHECK_NULL(libauth_gma_response(text[1], text[0], 0, &out));
    }
    CHECK_NULL(libauth_gma_audit(ABSENT, &list));
}

static void null_output_is_an_error(void) {
    CHECK_NULL(libauth_haver_passcode(S("a"), S("b"), S("c"), NULL));
    CHECK_NULL(libauth_haver_response(S("md5"), S("b"), S("c"), NULL));
    CHECK_NULL(libauth_gma_response(S("AAAAAAAAAAAA"), S("b"), 0, NULL));
    CHECK_NULL(libauth_gma_audit(S("file"), NULL));
    CHECK_NULL(libauth_gma_authenticator_new(NULL, NULL));
    for (int i = 0; i < CONSTRUCTOR_COUNT; i++) CHECK_NULL(CONSTRUCTORS[i](NULL, NULL));
}

static void null_object_is_an_error(void) {
    libauth_buf out;
    libauth_list *list;
    CHECK_NULL(libauth_handshake_start(NULL, &out));
    CHECK_NULL(libauth_handshake_feed(NULL, S(""), &out));
    CHECK_NULL(libauth_handshake_supply_user(NULL, S(""), &out));
    CHECK_NULL(libauth_handshake_take_lines(NULL, &list));
    CHECK_NULL(libauth_gma_authenticator_generate_challenge(NULL, &out));
    CHECK_NULL(libauth_gma_authenticator_accept_challenge(NULL, S("AAAAAAAAAAAA"), 0, &out));
    CHECK_NULL(libauth_gma_authenticator_validate_response(NULL, S("")));
    CHECK_NULL(libauth_gma_authenticator_set_secret(NULL, S("a")));
}

static void null_object_has_nothing_and_can_be_freed(void) {
    libauth_handshake_close(NULL);
    libauth_handshake_free(NULL);
    libauth_gma_authenticator_reset(NULL);
    libauth_gma_authenticator_free(NULL);
    libauth_list_free(NULL);
    libauth_buf_free(NULL);
    CHECK(!libauth_handshake_done(NULL) && !libauth_handshake_granted(NULL));
    CHECK(!libauth_handshake_user(NULL).ptr && !libauth_handshake_guest(NULL).ptr);
    CHECK(!libauth_handshake_reason(NULL).ptr && !libauth_handshake_wanted_user(NULL).ptr);
    CHECK(!libauth_handshake_greeting(NULL).ptr && !libauth_handshake_peer(NULL).ptr);
    CHECK(libauth_handshake_unread(NULL).len == 0);
    CHECK(!libauth_gma_authenticator_gm_mode(NULL));
    CHECK(!libauth_gma_authenticator_current_challenge(NULL).ptr);
    CHECK(libauth_list_len(NULL) == 0 && !libauth_list_get(NULL, 0).ptr);
}

static void failure_empties_the_output(void) {
    char stale[] = "stale";
    libauth_buf out = {stale, sizeof stale};
    CHECK_ERROR(libauth_haver_response(S("crc"), S("a"), S("b"), &out), ARGUMENT, "crc");
    CHECK(!out.ptr && !out.len);
    for (int i = 0; i < CONSTRUCTOR_COUNT; i++) {
        libauth_handshake *login = (libauth_handshake *)stale;
        CHECK(CONSTRUCTORS[i](NULL, &login) == LIBAUTH_ERROR_OPTION && !login);
    }
}

static void buffer_can_be_freed_twice(void) {
    libauth_buf out;
    CHECK_OK(libauth_haver_passcode(S("a"), S("b"), S("c"), &out));
    libauth_buf_free(&out);
    CHECK(!out.ptr && !out.len);
    libauth_buf_free(&out);
}

static void unknown_option_suggests_the_nearest_and_hides_its_value(void) {
    libauth_handshake *login;
    CHECK_ERROR(libauth_gma_client_new(OPTIONS({"secert", S("hunter2")}), &login), OPTION, "\"secret\"");
    CHECK(!message_has("hunter2"));
}

static void options_have_shapes(void) {
    CHECK(libauth_means_https(S("on")) && !libauth_means_https(S("Off")) && !libauth_means_https(ABSENT));
    CHECK(libauth_option_shape(S("users")) == LIBAUTH_SHAPE_TABLE);
    CHECK(libauth_option_shape(S("digests")) == LIBAUTH_SHAPE_LIST);
    CHECK(libauth_option_shape(S("addresses")) == LIBAUTH_SHAPE_CLEARABLE_LIST);
    CHECK(libauth_option_shape(S("host")) == LIBAUTH_SHAPE_SINGLE);
    CHECK(libauth_option_shape(ABSENT) == LIBAUTH_SHAPE_SINGLE);
}

static void panic_is_an_ordinary_error(void) {
    libauth_handshake *login;
    libauth_status status = libauth_gma_client_new(OPTIONS({"force_panic", S("1")}), &login);
    CHECK_ERROR(status, INTERNAL, "forced panic");
    CHECK(!login && strcmp(libauth_status_name(status), "INTERNAL") == 0);
    CHECK_OK(libauth_gma_client_new(OPTIONS({"secret", S("a")}), &login));
    libauth_handshake_free(login);
}

const test TESTS[] = {
    TEST(absent_text_is_an_error),
    TEST(null_output_is_an_error),
    TEST(null_object_is_an_error),
    TEST(null_object_has_nothing_and_can_be_freed),
    TEST(failure_empties_the_output),
    TEST(buffer_can_be_freed_twice),
    TEST(unknown_option_suggests_the_nearest_and_hides_its_value),
    TEST(options_have_shapes),
    TEST(panic_is_an_ordinary_error),
    {0},
};
