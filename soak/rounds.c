/* The C interface's rounds; see growth.py. */
#include <libauth.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define S(text) libauth_cstr(text)
#define OPTIONS(...) ((libauth_option[]){__VA_ARGS__, {0}})
#define EXPECT(condition) expect((condition), #condition)
#define OK(call) EXPECT((call) == LIBAUTH_OK)
#define USER S("Ada")
#define PASSWORD S("opensesame")
#define HOST S("chat.example.org")

static long rounds;
static libauth_str users, accounts;
static libauth_guard *digest;

static void expect(bool holds, const char *condition) {
    if (holds) return;
    fprintf(stderr, "not so: %s (last error: %s)\n", condition, libauth_error_message());
    exit(1);
}

static libauth_str view(libauth_buf buf) { return libauth_bytes(buf.ptr, buf.len); }

static bool same(libauth_str a, libauth_str b) { return a.len == b.len && !memcmp(a.ptr, b.ptr, a.len); }

/* Feeds `data`, and replaces it with the answer. */
static void turn(libauth_handshake *side, libauth_buf *data, libauth_str record) {
    libauth_buf answer;
    libauth_status status = libauth_handshake_feed(side, view(*data), &answer);
    if (status == LIBAUTH_NEED_USER) {
        libauth_buf_free(&answer);
        status = libauth_handshake_supply_user(side, record, &answer);
    }
    OK(status);
    libauth_buf_free(data);
    *data = answer;
}

static void converse(libauth_handshake *first, libauth_handshake *second, libauth_str record) {
    libauth_buf data;
    OK(libauth_handshake_start(second, &data));
    libauth_buf_free(&data);
    OK(libauth_handshake_start(first, &data));
    while (!libauth_handshake_done(second)) {
        turn(second, &data, record);
        if (!libauth_handshake_done(first)) turn(first, &data, record);
    }
    EXPECT(libauth_handshake_granted(first) && libauth_handshake_granted(second));
    libauth_buf_free(&data);
    libauth_handshake_free(first);
    libauth_handshake_free(second);
}

static void line_logins(void) {
    libauth_handshake *client, *server;
    libauth_buf passcode;
    OK(libauth_haver_passcode(USER, PASSWORD, HOST, &passcode));
    OK(libauth_haver_client_new(OPTIONS({"user", USER}, {"password", PASSWORD}, {"host", HOST}), &client));
    OK(libauth_haver_server_new(OPTIONS({"host", HOST}, {"lookup", S("1")}), &server));
    converse(client, server, view(passcode));
    libauth_buf_free(&passcode);
    OK(libauth_gma_client_new(OPTIONS({"user", USER}, {"secret", PASSWORD}), &client));
    OK(libauth_gma_server_new(OPTIONS({"lookup", S("1")}, {"rounds", S("64")}), &server));
    converse(server, client, PASSWORD);
}

static void authenticators(void) {
    libauth_gma_authenticator *server, *client;
    libauth_buf challenge, response;
    OK(libauth_gma_authenticator_new(OPTIONS({"secret", PASSWORD}), &server));
    OK(libauth_gma_authenticator_new(OPTIONS({"secret", PASSWORD}), &client));
    OK(libauth_gma_authenticator_generate_challenge(server, &challenge));
    OK(libauth_gma_authenticator_accept_challenge(client, view(challenge), 0, &response));
    EXPECT(same(libauth_gma_authenticator_current_challenge(client), view(challenge)));
    OK(libauth_gma_authenticator_validate_response(server, view(response)));
    libauth_buf_free(&response);
    libauth_buf_free(&challenge);
    EXPECT(libauth_gma_authenticator_accept_challenge(client, S("?"), 0, &response) == LIBAUTH_ERROR_ARGUMENT);
    libauth_gma_authenticator_free(client);
    libauth_gma_authenticator_free(server);
}

static libauth_request *get(const char *target, const char *name, libauth_str value) {
    libauth_request *request;
    libauth_pair header = {S(name), value};
    OK(libauth_request_new(S("GET"), S(target), &header, 1, &request));
    return request;
}

static libauth_str header_value(const libauth_verdict *verdict, const char *name) {
    for (size_t at = 0;; at++) {
        libauth_pair header = libauth_verdict_header(verdict, at);
        EXPECT(header.name.ptr != NULL);
        if (same(header.name, S(name))) return header.value;
    }
}

static void digest_login(void) {
    libauth_http_client *client;
    libauth_verdict *verdict, *replay;
    libauth_buf answer;
    libauth_request *request = get("/", "Host", HOST);
    EXPECT(libauth_guard_check(digest, request, &verdict) == LIBAUTH_DENIED);
    libauth_str challenge = header_value(verdict, "WWW-Authenticate");
    OK(libauth_http_client_new(USER, PASSWORD, NULL, &client));
    OK(libauth_http_client_challenge(client, &challenge, 1));
    OK(libauth_http_client_authorization(client, S("GET"), S("/"), S(""), &answer));
    libauth_http_client_free(client);
    libauth_verdict_free(verdict);
    libauth_request_free(request);

    request = get("/", "Authorization", view(answer));
    OK(libauth_guard_check(digest, request, &verdict));
    EXPECT(libauth_guard_check(digest, request, &replay) == LIBAUTH_DENIED);
    EXPECT(libauth_http_guard_set_password(digest, verdict, S("Bob"), S("new")) == LIBAUTH_ERROR_FORBIDDEN);
    OK(libauth_http_guard_logout(digest, libauth_verdict_session_id(verdict)));
    libauth_verdict_free(replay);
    libauth_verdict_free(verdict);
    libauth_request_free(request);
    libauth_buf_free(&answer);
}

/* Sends the exchange's request to the guard, and hands it the reply's header of that name. */
static libauth_verdict *send_once(libauth_http_exchange *exchange, int status, const char *name, bool *again) {
    libauth_request *request;
    libauth_verdict *verdict;
    libauth_str answer = libauth_http_exchange_header(exchange).value;
    libauth_pair variables[] = {
        {S("REQUEST_METHOD"), S("GET")}, {S("REQUEST_URI"), S("/")}, {S("HTTP_AUTHORIZATION"), answer}};
    OK(libauth_request_from_environment(variables, answer.ptr ? 3 : 2, &request));
    EXPECT(libauth_guard_check(digest, request, &verdict) == (status == 200 ? LIBAUTH_OK : LIBAUTH_DENIED));
    libauth_request_free(request);
    libauth_pair header = {S(name), header_value(verdict, name)};
    OK(libauth_http_exchange_reply(exchange, status, &header, 1, S(NULL), again));
    return verdict;
}

static void exchange_and_relogin(void) {
    libauth_http_client *client;
    libauth_http_exchange *exchange;
    libauth_verdict *granted, *prompt;
    bool again;
    OK(libauth_http_client_new(USER, PASSWORD, NULL, &client));
    OK(libauth_http_client_exchange(client, S("GET"), S("http://chat.example.org/"), S(""), &exchange));
    libauth_http_client_free(client);
    libauth_verdict_free(send_once(exchange, 401, "WWW-Authenticate", &again));
    EXPECT(again);
    granted = send_once(exchange, 200, "Authentication-Info", &again);
    EXPECT(!again);
    OK(libauth_http_guard_relogin(digest, granted, &prompt));
    EXPECT(libauth_verdict_status(prompt) == 401);
    libauth_verdict_free(prompt);
    libauth_verdict_free(granted);
    libauth_http_exchange_free(exchange);
}

static void tokens(void) {
    libauth_buf token, user;
    OK(libauth_cgiex_token(USER, PASSWORD, OPTIONS({"version", S("2")}), &token));
    OK(libauth_cgiex_token_user(view(token), NULL, &user));
    EXPECT(same(view(user), USER));
    OK(libauth_cgiex_verify_token(view(token), PASSWORD, NULL));
    EXPECT(libauth_cgiex_verify_token(view(token), S(NULL), NULL) == LIBAUTH_DENIED);
    libauth_buf_free(&user);
    libauth_buf_free(&token);
}

static void form_logins(void) {
    libauth_guard *guard;
    libauth_verdict *verdict, *page;
    libauth_request *request = get("/?ce_user=Ada&ce_pass=opensesame", "Cookie", S("a=b"));
    OK(libauth_cgiex_guard_new(OPTIONS({"lookup", S("1")}, {"store", S("memory:")}), &guard));
    EXPECT(libauth_guard_check(guard, request, &verdict) == LIBAUTH_NEED_USER);
    libauth_verdict_free(verdict);
    OK(libauth_guard_resume(guard, request, PASSWORD, &verdict));
    libauth_verdict_free(verdict);
    libauth_guard_free(guard);

    OK(libauth_cgiscriptor_guard_new(OPTIONS({"passwords", accounts}, {"store", S("memory:")}), &guard));
    EXPECT(libauth_guard_check(guard, request, &verdict) == LIBAUTH_DENIED);
    OK(libauth_verdict_with_page(verdict, S("[% step %]"), NULL, 0, &page));
    libauth_verdict_free(page);
    libauth_pair site = {S("site"), HOST};
    OK(libauth_verdict_with_page(verdict, S("[% site %]"), &site, 1, &page));
    EXPECT(same(libauth_verdict_body(page), HOST));
    libauth_verdict_free(page);
    libauth_verdict_free(verdict);
    libauth_guard_free(guard);
    libauth_request_free(request);
}

static void files_and_errors(void) {
    static const char too_long[2000];
    libauth_passwd_file *file;
    libauth_list *names;
    libauth_handshake *server;
    libauth_buf passcode;
    OK(libauth_passwd_file_new(OPTIONS({"files", users}), &file));
    OK(libauth_passwd_file_users(file, S(NULL), &names));
    EXPECT(libauth_list_len(names) == 1);
    libauth_list_free(names);
    libauth_passwd_file_free(file);
    libauth_str password = libauth_bytes(too_long, sizeof too_long);
    EXPECT(libauth_haver_passcode(USER, password, HOST, &passcode) == LIBAUTH_ERROR_LIMIT);
    EXPECT(libauth_haver_passcode(USER, S(NULL), HOST, &passcode) == LIBAUTH_ERROR_ARGUMENT);
    EXPECT(libauth_haver_server_new(OPTIONS({"hots", HOST}), &server) == LIBAUTH_ERROR_OPTION);
    EXPECT(strstr(libauth_error_message(), "hots") != NULL);
}

static void *run(void *unused) {
    for (long round = 0; round < rounds; round++) {
        line_logins();
        authenticators();
        digest_login();
        exchange_and_relogin();
        tokens();
        form_logins();
        files_and_errors();
    }
    return unused;
}

int main(int count, char **arguments) {
    EXPECT(count == 2);
    rounds = atol(arguments[1]);
    users = S(getenv("EXAMPLE_USERS"));
    accounts = S(getenv("EXAMPLE_ACCOUNTS"));
    libauth_str store = S(getenv("EXAMPLE_STORE"));
    OK(libauth_http_guard_new(OPTIONS({"realm", S("Members")}, {"files", users}, {"store", store}), &digest));

    run(NULL);
    pthread_t threads[2];
    for (int at = 0; at < 2; at++) EXPECT(pthread_create(&threads[at], NULL, run, NULL) == 0);
    for (int at = 0; at < 2; at++) EXPECT(pthread_join(threads[at], NULL) == 0);
    pid_t child = fork();
    EXPECT(child >= 0);
    run(NULL);
    int status = 0;
    EXPECT(child == 0 || (waitpid(child, &status, 0) == child && status == 0));
    libauth_guard_free(digest);
    return 0;
}
