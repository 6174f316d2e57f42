/* GMA's authenticator and password file. */
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "check.h"

static libauth_gma_authenticator *authenticator(const char *secret, const char *gm_secret) {
    libauth_gma_authenticator *made;
    CHECK_OK(libauth_gma_authenticator_new(OPTIONS({"secret", S(secret)}, {"gm_secret", S(gm_secret)}), &made));
    return made;
}

/* Answers a new challenge with `secret`, that many times, and gives the last verdict. */
static libauth_status answer(libauth_gma_authenticator *server, const char *secret, int times) {
    libauth_gma_authenticator *client = authenticator(secret, NULL);
    libauth_buf challenge, response;
    libauth_status status = LIBAUTH_DENIED;
    CHECK_OK(libauth_gma_authenticator_generate_challenge(server, &challenge));
    CHECK_OK(libauth_gma_authenticator_accept_challenge(client, S(challenge.ptr), 0, &response));
    CHECK(buf_equal(&challenge, libauth_gma_authenticator_current_challenge(server)));
    while (times--) status = libauth_gma_authenticator_validate_response(server, S(response.ptr));
    libauth_buf_free(&response);
    libauth_gma_authenticator_free(client);
    return status;
}

static void authenticator_tells_the_secrets_apart(void) {
    libauth_gma_authenticator *server = authenticator("shared", "dungeon");
    CHECK(answer(server, "wrong", 1) == LIBAUTH_DENIED);
    CHECK(answer(server, "shared", 1) == LIBAUTH_OK && !libauth_gma_authenticator_gm_mode(server));
    CHECK(answer(server, "dungeon", 1) == LIBAUTH_OK && libauth_gma_authenticator_gm_mode(server));
    libauth_gma_authenticator_reset(server);
    CHECK(!libauth_gma_authenticator_gm_mode(server));
    CHECK(!libauth_gma_authenticator_current_challenge(server).ptr);
    libauth_gma_authenticator_free(server);
}

static void challenge_is_spent_by_its_first_answer(void) {
    libauth_gma_authenticator *server = authenticator("shared", NULL);
    CHECK(answer(server, "shared", 2) != LIBAUTH_OK);
    libauth_gma_authenticator_free(server);
}

static void personal_secret_shuts_out_the_others(void) {
    libauth_gma_authenticator *server = authenticator("shared", "dungeon");
    CHECK_OK(libauth_gma_authenticator_set_secret(server, S("own")));
    CHECK(answer(server, "shared", 1) == LIBAUTH_DENIED);
    CHECK(answer(server, "dungeon", 1) == LIBAUTH_DENIED);
    CHECK_OK(answer(server, "own", 1));
    libauth_gma_authenticator_free(server);
}

static void password_file_problems_are_listed(void) {
    char path[] = "/tmp/libauth-gma-XXXXXX";
    int file = mkstemp(path);
    CHECK(dprintf(file, "shared\ndungeon\nada:own\nno colon\n") > 0);
    close(file);
    libauth_list *problems;
    CHECK_OK(libauth_gma_audit(S(path), &problems));
    CHECK(libauth_list_len(problems) == 1);
    libauth_list_free(problems);
    unlink(path);
    CHECK_ERROR(libauth_gma_audit(S(path), &problems), FILE, path);
}

const test TESTS[] = {
    TEST(authenticator_tells_the_secrets_apart),
    TEST(challenge_is_spent_by_its_first_answer),
    TEST(personal_secret_shuts_out_the_others),
    TEST(password_file_problems_are_listed),
    {0},
};
