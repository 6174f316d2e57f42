/* The HTTP client. It opens no connection, so the replies are written out here. */
#include <string.h>

#include "check.h"

/* The example of RFC 2069. */
#define CHALLENGE "Digest realm=\"testrealm@host.com\", nonce=\"dcd98b7102dd2f0e8b11d0f600bfb0c093\""
#define ANSWER                                                                                        \
    "Digest username=\"Mufasa\", realm=\"testrealm@host.com\", nonce=\"dcd98b7102dd2f0e8b11d0f600bfb0c093\", " \
    "uri=\"/dir/index.html\", response=\"1949323746fe6a43ef61f9606e7febea\""

static libauth_http_client *mufasa(void) {
    libauth_http_client *client;
    CHECK_OK(libauth_http_client_new(S("Mufasa"), S("CircleOfLife"), OPTIONS({"allow_basic", S("0")}), &client));
    return client;
}

static void challenge_is_answered_once_and_the_reply_confirmed(void) {
    libauth_http_client *client = mufasa();
    libauth_str lines[] = {S("Basic realm=x"), S(CHALLENGE)};
    libauth_buf value;
    CHECK_ERROR(libauth_http_client_challenge(client, lines, 1), PROTOCOL, "allow_basic");
    CHECK_OK(libauth_http_client_challenge(client, lines, 2));
    CHECK_OK(libauth_http_client_authorization(client, S("GET"), S("/dir/index.html"), ABSENT, &value));
    CHECK(buf_equal(&value, S(ANSWER)));
    CHECK(libauth_http_client_challenge(client, lines, 2) == LIBAUTH_DENIED);

    CHECK_ERROR(libauth_http_client_confirm(client, S("rspauth=00"), ABSENT), PROTOCOL, "rspauth");
    CHECK_OK(libauth_http_client_confirm(client, S("nextnonce=next"), ABSENT));
    CHECK_OK(libauth_http_client_authorization(client, S("GET"), S("/"), S(""), &value));
    CHECK(strstr(value.ptr, "nonce=\"next\"") != NULL);
    libauth_buf_free(&value);
    libauth_http_client_free(client);
}

static void exchange_outlives_its_client(void) {
    libauth_http_client *client = mufasa();
    libauth_http_exchange *exchange;
    CHECK_OK(libauth_http_client_exchange(client, S("GET"), S("http://a.example/dir/index.html"), ABSENT, &exchange));
    libauth_http_client_free(client);
    CHECK(!libauth_http_exchange_header(exchange).name.ptr);

    libauth_pair challenge = {S("WWW-Authenticate"), S(CHALLENGE)};
    bool again;
    CHECK(libauth_http_exchange_reply(exchange, 401, &challenge, 1, ABSENT, &again) == LIBAUTH_OK && again);
    libauth_pair header = libauth_http_exchange_header(exchange);
    CHECK(equal(header.name, S("Authorization")) && equal(header.value, S(ANSWER)));
    CHECK(!libauth_http_exchange_needs_reply_body(exchange));
    CHECK(libauth_http_exchange_reply(exchange, 200, NULL, 0, ABSENT, &again) == LIBAUTH_OK && !again);
    libauth_http_exchange_free(exchange);
}

static void absent_body_is_a_stream_and_an_empty_one_is_not(void) {
    libauth_pair challenge = {S("WWW-Authenticate"), S(CHALLENGE ", qop=auth-int")};
    for (int is_stream = 0; is_stream < 2; is_stream++) {
        libauth_http_client *client = mufasa();
        libauth_http_exchange *exchange;
        libauth_str body = is_stream ? ABSENT : S("");
        bool again;
        CHECK_OK(libauth_http_client_exchange(client, S("PUT"), S("http://a.example/"), body, &exchange));
        libauth_status status = libauth_http_exchange_reply(exchange, 401, &challenge, 1, ABSENT, &again);
        CHECK(status == (is_stream ? LIBAUTH_ERROR_ARGUMENT : LIBAUTH_OK) && again == !is_stream);
        CHECK(libauth_http_exchange_needs_reply_body(exchange) == !is_stream);
        libauth_http_exchange_free(exchange);
        libauth_http_client_free(client);
    }
}

static void null_is_an_error(void) {
    libauth_http_client *client = mufasa(), *none;
    libauth_http_exchange *exchange;
    libauth_buf buf;
    bool again = true;
    CHECK_ERROR(libauth_http_digest_response(NULL, &buf), OPTION, "user");
    CHECK_ERROR(libauth_http_client_new(S("ada"), ABSENT, NULL, &none), ARGUMENT, "password");
    CHECK_ERROR(libauth_http_client_challenge(client, NULL, 1), ARGUMENT, "values");
    CHECK_ERROR(libauth_http_client_authorization(NULL, S("GET"), S("/"), ABSENT, &buf), ARGUMENT, "client");
    CHECK_ERROR(libauth_http_client_confirm(client, ABSENT, ABSENT), ARGUMENT, "value");
    CHECK_ERROR(libauth_http_client_exchange(client, S("GET"), ABSENT, ABSENT, &exchange), ARGUMENT, "url");
    CHECK_ERROR(libauth_http_exchange_reply(NULL, 401, NULL, 0, ABSENT, &again), ARGUMENT, "exchange");
    CHECK(!none && !exchange && !buf.ptr && !again);
    CHECK(!libauth_http_exchange_header(NULL).name.ptr && !libauth_http_exchange_needs_reply_body(NULL));
    libauth_http_exchange_free(NULL);
    libauth_http_client_free(NULL);
    libauth_http_client_free(client);
}

const test TESTS[] = {
    TEST(challenge_is_answered_once_and_the_reply_confirmed),
    TEST(exchange_outlives_its_client),
    TEST(absent_body_is_a_stream_and_an_empty_one_is_not),
    TEST(null_is_an_error),
    {0},
};
