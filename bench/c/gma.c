/* Usage: gma CHALLENGE SECRET. The challenge asks for 4095 rounds. */
#include <libauth.h>
#include <openssl/evp.h>
#include <openssl/sha.h>
#include <string.h>

#include "worker.h"

enum { ROUNDS = 4095, CHALLENGE_BYTES = 32, CHALLENGE_DIGITS = 44 };

static const char *challenge, *secret;

static int decode(const char *text, unsigned char bytes[CHALLENGE_BYTES + 1]) {
    require(strlen(text) == CHALLENGE_DIGITS &&
                EVP_DecodeBlock(bytes, (const unsigned char *)text, CHALLENGE_DIGITS) > 0,
            "decode the challenge");
    return bytes[0] << 8 | bytes[1];
}

static void hash_pair(const void *first, size_t first_len, const void *second, size_t second_len,
                      unsigned char *digest) {
    SHA256_CTX context;
    SHA256_Init(&context);
    SHA256_Update(&context, first, first_len);
    SHA256_Update(&context, second, second_len);
    SHA256_Final(digest, &context);
}

static void respond_by_openssl(const char *text, char *response) {
    unsigned char bytes[CHALLENGE_BYTES + 1], digest[SHA256_DIGEST_LENGTH];
    size_t secret_len = strlen(secret);
    int rounds = decode(text, bytes);
    hash_pair(bytes, CHALLENGE_BYTES, secret, secret_len, digest);
    for (int round = 0; round < rounds; round++) {
        hash_pair(secret, secret_len, digest, sizeof digest, digest);
    }
    EVP_EncodeBlock((unsigned char *)response, digest, sizeof digest);
}

static sample ours(void) {
    libauth_buf response;
    double start = processor_seconds();
    libauth_status status =
        libauth_gma_response(libauth_cstr(challenge), libauth_cstr(secret), 0, &response);
    sample taken = {.cost = processor_seconds() - start};
    require(status == LIBAUTH_OK && response.len < sizeof taken.result, "respond");
    memcpy(taken.result, response.ptr, response.len);
    libauth_buf_free(&response);
    return taken;
}

static sample openssl(void) {
    sample taken;
    double start = processor_seconds();
    respond_by_openssl(challenge, taken.result);
    taken.cost = processor_seconds() - start;
    return taken;
}

/* Zeros that, with nine bytes of padding, fill as many blocks as a response hashes. */
static sample limit(void) {
    static const unsigned char zeros[(ROUNDS + 1) * SHA256_CBLOCK - 9];
    unsigned char digest[SHA256_DIGEST_LENGTH];
    double start = processor_seconds();
    hash_pair(zeros, sizeof zeros, "", 0, digest);
    sample taken = {.cost = processor_seconds() - start};
    EVP_EncodeBlock((unsigned char *)taken.result, digest, sizeof digest);
    return taken;
}

/* The check of a response that OpenSSL made with the GM's secret. */
static sample server(void) {
    const libauth_option options[] = {
        {"secret", libauth_cstr("theplayers")}, {"gm_secret", libauth_cstr(secret)}, {0}};
    libauth_gma_authenticator *checker;
    require(libauth_gma_authenticator_new(options, &checker) == LIBAUTH_OK, "make a server");

    /* A server draws its round count at random. */
    char issued[CHALLENGE_DIGITS + 1] = "", response[CHALLENGE_DIGITS + 1];
    unsigned char bytes[CHALLENGE_BYTES + 1];
    do {
        libauth_buf text;
        require(libauth_gma_authenticator_generate_challenge(checker, &text) == LIBAUTH_OK &&
                    text.len == CHALLENGE_DIGITS,
                "make a challenge");
        memcpy(issued, text.ptr, text.len);
        libauth_buf_free(&text);
    } while (decode(issued, bytes) != ROUNDS);
    respond_by_openssl(issued, response);

    double start = processor_seconds();
    libauth_status status =
        libauth_gma_authenticator_validate_response(checker, libauth_cstr(response));
    sample taken = {.cost = processor_seconds() - start};
    bool is_gm = status == LIBAUTH_OK && libauth_gma_authenticator_gm_mode(checker);
    strcpy(taken.result, is_gm ? "GM" : "not GM");
    libauth_gma_authenticator_free(checker);
    return taken;
}

int main(int argc, char **argv) {
    require(argc == 3, "run without CHALLENGE SECRET");
    challenge = argv[1];
    secret = argv[2];
    return serve((side[]){
        {"ours", ours}, {"openssl", openssl}, {"limit", limit}, {"server", server}, {0}});
}
