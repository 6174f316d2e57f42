/* Usage: digest STORE SESSIONS CHECKS
 *
 * Logs in SESSIONS times, as a client that hashes with OpenSSL. A side then makes CHECKS requests
 * in those sessions. Its cost is that of one, and its result is how many came out right.
 */
#include <libauth.h>
#include <openssl/md5.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "worker.h"

#define USER "ada"
#define REALM "Members"
#define TARGET "/members/index.html"
#define CNONCE "0a4f113b9c2d4e5f8a7b6c5d4e3f2a1b"
#define RSPAUTH "rspauth=\""

enum { HEX = 32, NONCE = 64, ACTIVE_SESSIONS = 10000 };

typedef struct {
    char nonce[NONCE + 1];
    unsigned count;
} session;

typedef struct {
    char nonce[NONCE + 1], nc[9], response[HEX + 1], header[320];
    /* As the guard gave it. */
    char rspauth[HEX];
} exchange;

/* What one thread checks. */
typedef struct {
    exchange *first;
    long count, running;
} share;

static libauth_guard *guard;
static char ha1[HEX + 1];
static session *sessions;
static exchange *exchanges;
static long session_count, check_count;
static sample memory_taken;

/* Of the parts with colons between them. The last part is NULL. */
static void md5_hex(const char *const *parts, char hex[HEX + 1]) {
    char text[256], *end = text;
    for (; *parts; parts++) {
        end = stpcpy(end, *parts);
        *end++ = ':';
    }
    unsigned char digest[MD5_DIGEST_LENGTH];
    MD5_CTX context;
    MD5_Init(&context);
    MD5_Update(&context, text, end - 1 - text);
    MD5_Final(digest, &context);
    for (int at = 0; at < MD5_DIGEST_LENGTH; at++) {
        *hex++ = "0123456789abcdef"[digest[at] >> 4];
        *hex++ = "0123456789abcdef"[digest[at] & 15];
    }
    *hex = '\0';
}

/* The response, or with an empty method rspauth. */
static void prove(const exchange *sent, const char *method, char proof[HEX + 1]) {
    char ha2[HEX + 1];
    md5_hex((const char *[]){method, TARGET, NULL}, ha2);
    md5_hex((const char *[]){ha1, sent->nonce, sent->nc, CNONCE, "auth", ha2, NULL}, proof);
}

static exchange next_exchange(session *in) {
    exchange next = {0};
    strcpy(next.nonce, in->nonce);
    snprintf(next.nc, sizeof next.nc, "%08x", ++in->count);
    prove(&next, "GET", next.response);
    snprintf(next.header, sizeof next.header,
             "Digest username=\"" USER "\", realm=\"" REALM "\", nonce=\"%s\", uri=\"" TARGET
             "\", response=\"%s\", algorithm=MD5, qop=auth, nc=%s, cnonce=\"" CNONCE "\"",
             next.nonce, next.response, next.nc);
    return next;
}

static libauth_verdict *check(const char *credentials) {
    libauth_pair header = {libauth_cstr("Authorization"), libauth_cstr(credentials)};
    libauth_request *request;
    libauth_verdict *verdict;
    require(libauth_request_new(libauth_cstr("GET"), libauth_cstr(TARGET), &header, 1, &request) ==
                LIBAUTH_OK,
            "make a request");
    libauth_status status = libauth_guard_check(guard, request, &verdict);
    require(status == LIBAUTH_OK || status == LIBAUTH_DENIED, "check a request");
    libauth_request_free(request);
    return verdict;
}

/* Copies the `length` bytes that follow `mark` in the verdict's headers. */
static void read_after(const libauth_verdict *verdict, const char *mark, char *out, size_t length) {
    for (size_t index = 0;; index++) {
        libauth_str value = libauth_verdict_header(verdict, index).value;
        require(value.ptr, "find a parameter in the reply");
        const char *found = memmem(value.ptr, value.len, mark, strlen(mark));
        if (found && found + strlen(mark) + length <= value.ptr + value.len) {
            memcpy(out, found + strlen(mark), length);
            return;
        }
    }
}

static bool log_in(session *fresh) {
    libauth_verdict *verdict = check("");
    read_after(verdict, "nonce=\"", fresh->nonce, NONCE);
    libauth_verdict_free(verdict);
    exchange first = next_exchange(fresh);
    verdict = check(first.header);
    bool began = libauth_verdict_login(verdict);
    libauth_verdict_free(verdict);
    return began;
}

/* Draws from `active` sessions, spread over all. Each half of the exchanges has sessions of its
 * own, so that two threads keep every session's counts in order. */
static void prepare(long active) {
    for (long at = 0; at < check_count; at++) {
        long drawn = random() % (active / 2) * 2 + (at >= check_count / 2);
        exchanges[at] = next_exchange(&sessions[drawn * (session_count / active)]);
    }
}

static void *check_share(void *argument) {
    share *mine = argument;
    long running = 0;
    for (exchange *sent = mine->first; sent < mine->first + mine->count; sent++) {
        libauth_verdict *verdict = check(sent->header);
        if (libauth_verdict_granted(verdict) && !libauth_verdict_login(verdict)) {
            read_after(verdict, RSPAUTH, sent->rspauth, HEX);
            running++;
        }
        libauth_verdict_free(verdict);
    }
    mine->running = running;
    return NULL;
}

static sample check_all(long active, double (*now)(void)) {
    prepare(active);
    share all = {exchanges, check_count, 0};
    double start = now();
    check_share(&all);
    return counted((now() - start) / check_count, all.running);
}

static sample ours(void) {
    return check_all(ACTIVE_SESSIONS, processor_seconds);
}

static sample elapsed(void) {
    return check_all(ACTIVE_SESSIONS, elapsed_seconds);
}

static sample elapsed_in_any_session(void) {
    return check_all(session_count, elapsed_seconds);
}

static sample two_threads(void) {
    prepare(ACTIVE_SESSIONS);
    long half = check_count / 2;
    share mine = {exchanges, half, 0}, theirs = {exchanges + half, check_count - half, 0};
    pthread_t other;
    double start = elapsed_seconds();
    require(pthread_create(&other, NULL, check_share, &theirs) == 0, "start a thread");
    check_share(&mine);
    require(pthread_join(other, NULL) == 0, "join the thread");
    return counted((elapsed_seconds() - start) / check_count, mine.running + theirs.running);
}

/* The hashes of the requests that the guard checked last. */
static sample hashes(void) {
    long agreed = 0;
    double start = processor_seconds();
    for (exchange *sent = exchanges; sent < exchanges + check_count; sent++) {
        char response[HEX + 1], rspauth[HEX + 1];
        prove(sent, "GET", response);
        prove(sent, "", rspauth);
        agreed += !memcmp(response, sent->response, HEX) && !memcmp(rspauth, sent->rspauth, HEX);
    }
    return counted((processor_seconds() - start) / check_count, agreed);
}

/* The bytes that each login added, and how many logins there were. */
static sample memory(void) {
    return memory_taken;
}

static double resident_bytes(void) {
    long pages = 0;
    FILE *sizes = fopen("/proc/self/statm", "r");
    require(sizes && fscanf(sizes, "%*d %ld", &pages) == 1, "read the resident size");
    fclose(sizes);
    return (double)pages * sysconf(_SC_PAGESIZE);
}

static void fill(void) {
    /* The client's own table must be resident before the first reading. */
    explicit_bzero(sessions, session_count * sizeof *sessions);
    long logins = 0;
    double before = resident_bytes();
    for (long at = 0; at < session_count; at++) {
        logins += log_in(&sessions[at]);
    }
    memory_taken = counted((resident_bytes() - before) / session_count, logins);
    require(logins == session_count, "log in");
}

int main(int argc, char **argv) {
    require(argc == 4, "run without STORE SESSIONS CHECKS");
    session_count = atol(argv[2]);
    check_count = atol(argv[3]);
    require(session_count >= ACTIVE_SESSIONS && check_count > 0, "work with so few");
    sessions = malloc(session_count * sizeof *sessions);
    exchanges = calloc(check_count, sizeof *exchanges);
    require(sessions && exchanges, "allocate");

    md5_hex((const char *[]){USER, REALM, "opensesame", NULL}, ha1);
    const libauth_option options[] = {{"realm", libauth_cstr(REALM)},
                                      {"users." USER, libauth_cstr(ha1)},
                                      {"store", libauth_cstr(argv[1])},
                                      {0}};
    require(libauth_http_guard_new(options, &guard) == LIBAUTH_OK, "make the guard");
    fill();
    return serve((side[]){{"ours", ours},
                          {"elapsed", elapsed},
                          {"elapsed-in-any-session", elapsed_in_any_session},
                          {"two-threads", two_threads},
                          {"hashes", hashes},
                          {"memory", memory},
                          {0}});
}
