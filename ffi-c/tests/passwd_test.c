/* Password hashes and password files. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "check.h"

#define SHA_OF_SESAME "{SHA}CEo1Ae3vaEXy8eQZjsOiuBz1xrw="
#define TEMPLATE "/tmp/libauth-passwd-XXXXXX"

/* Fills in `path`, a copy of TEMPLATE. */
static void save(char *path, const char *text) {
    int file = mkstemp(path);
    CHECK(dprintf(file, "%s", text) == (int)strlen(text));
    close(file);
}

static libauth_passwd_file *open_file(const char *path) {
    libauth_passwd_file *file;
    CHECK_OK(libauth_passwd_file_new(OPTIONS({"files", S(path)}, {"cost", S("4")}), &file));
    return file;
}

static void new_hash_verifies_and_is_judged(void) {
    libauth_buf hash, weakness;
    CHECK_OK(libauth_passwd_hash(S("sesame"), OPTIONS({"cost", S("4")}), &hash));
    CHECK(hash.len == 60 && strncmp(hash.ptr, "$2y$04$", 7) == 0);
    CHECK_OK(libauth_passwd_verify(S("sesame"), S(hash.ptr), NULL));
    CHECK(libauth_passwd_verify(libauth_bytes("sesame\0", 7), S(hash.ptr), NULL) == LIBAUTH_DENIED);
    CHECK_OK(libauth_passwd_weakness(S(hash.ptr), &weakness));
    CHECK(buf_equal(&weakness, S("bcrypt cost 4 is below 10")));

    hash.ptr[4] = '1';
    CHECK(libauth_passwd_weakness(S(hash.ptr), &weakness) == LIBAUTH_OK && !weakness.ptr);
    hash.ptr[4] = '2';
    CHECK_ERROR(libauth_passwd_verify(S("sesame"), S(hash.ptr), NULL), LIMIT, "limit of 17");
    libauth_buf_free(&hash);
}

static void plain_text_matches_only_on_request(void) {
    CHECK(libauth_passwd_verify(S("sesame"), S("sesame"), NULL) == LIBAUTH_DENIED);
    CHECK_OK(libauth_passwd_verify(S("sesame"), S("sesame"), OPTIONS({"allow_plain", S("1")})));
}

static void user_is_added_changed_and_deleted(void) {
    char path[] = TEMPLATE;
    save(path, "");
    libauth_passwd_file *file = open_file(path);
    CHECK_OK(libauth_passwd_file_add(file, S("ada"), S("first"), S("Site")));
    CHECK(libauth_passwd_file_add(file, S("ada"), S("second"), S("Site")) == LIBAUTH_DENIED);
    CHECK_OK(libauth_passwd_file_verify(file, S("ada"), S("first"), S("Site")));
    CHECK_OK(libauth_passwd_file_set(file, S("ada"), S("second"), S("Site")));
    CHECK(libauth_passwd_file_verify(file, S("ada"), S("first"), S("Site")) == LIBAUTH_DENIED);
    CHECK_OK(libauth_passwd_file_has(file, S("ada"), S("Site")));
    CHECK(libauth_passwd_file_has(file, S("ada"), ABSENT) == LIBAUTH_DENIED);
    CHECK_OK(libauth_passwd_file_delete(file, S("ada"), S("Site")));
    CHECK(libauth_passwd_file_delete(file, S("ada"), S("Site")) == LIBAUTH_DENIED);
    CHECK_ERROR(libauth_passwd_file_set(file, S("a:b"), S("x"), ABSENT), ARGUMENT, "colon");
    libauth_passwd_file_free(file);
    unlink(path);
}

static void several_files_are_listed_and_audited(void) {
    char first[] = TEMPLATE, second[] = TEMPLATE;
    save(first, "ada:!\n");
    save(second, "\nbram:" SHA_OF_SESAME "\n");
    libauth_passwd_file *file;
    CHECK_OK(libauth_passwd_file_new(OPTIONS({"files", S(first)}, {"files", S(second)}), &file));
    CHECK_OK(libauth_passwd_file_verify(file, S("bram"), S("sesame"), ABSENT));

    libauth_list *list;
    CHECK_OK(libauth_passwd_file_users(file, ABSENT, &list));
    CHECK(libauth_list_len(list) == 2 && equal(libauth_list_get(list, 1), S("bram")));
    libauth_list_free(list);

    char start[64];
    size_t len = (size_t)snprintf(start, sizeof start, "%s:2: \"bram\"", second);
    CHECK_OK(libauth_passwd_file_audit(file, &list));
    libauth_str finding = libauth_list_get(list, 0);
    CHECK(libauth_list_len(list) == 1 && finding.len > len && memcmp(finding.ptr, start, len) == 0);
    libauth_list_free(list);
    libauth_passwd_file_free(file);
    unlink(first);
    unlink(second);
}

static void missing_file_is_an_error_that_names_it(void) {
    char path[] = TEMPLATE;
    save(path, "");
    unlink(path);
    libauth_passwd_file *file = open_file(path);
    libauth_list *list;
    CHECK_ERROR(libauth_passwd_file_verify(file, S("ada"), S("sesame"), ABSENT), FILE, path);
    CHECK_ERROR(libauth_passwd_file_users(file, ABSENT, &list), FILE, path);
    CHECK(!list);
    libauth_passwd_file_free(file);
}

static void absent_arguments_are_errors(void) {
    libauth_passwd_file *file;
    libauth_list *list;
    CHECK_ERROR(libauth_passwd_file_new(NULL, &file), OPTION, "files");
    CHECK(!file);
    CHECK_ERROR(libauth_passwd_verify(ABSENT, S(SHA_OF_SESAME), NULL), ARGUMENT, "password");
    CHECK_ERROR(libauth_passwd_verify(S("sesame"), ABSENT, NULL), ARGUMENT, "stored");
    CHECK_ERROR(libauth_passwd_weakness(S(SHA_OF_SESAME), NULL), ARGUMENT, "out");
    CHECK_ERROR(libauth_passwd_file_verify(NULL, S("ada"), S("x"), ABSENT), ARGUMENT, "file");
    CHECK_ERROR(libauth_passwd_file_set(NULL, S("ada"), S("x"), ABSENT), ARGUMENT, "file");
    CHECK_ERROR(libauth_passwd_file_audit(NULL, &list), ARGUMENT, "file");
    libauth_passwd_file_free(NULL);
}

const test TESTS[] = {
    TEST(new_hash_verifies_and_is_judged),
    TEST(plain_text_matches_only_on_request),
    TEST(user_is_added_changed_and_deleted),
    TEST(several_files_are_listed_and_audited),
    TEST(missing_file_is_an_error_that_names_it),
    TEST(absent_arguments_are_errors),
    {0},
};
