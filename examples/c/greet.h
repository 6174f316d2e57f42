/* The CGI program as it was before it had a login. */
#ifndef GREET_H
#define GREET_H

#include <stdio.h>
#include <stdlib.h>

static void greet(void) {
    /* All of it first: Apache reads no output until it has handed over the whole body. */
    const char *length = getenv("CONTENT_LENGTH");
    size_t size = length ? strtoul(length, NULL, 10) : 0;
    char *body = malloc(size ? size : 1);
    if (!body) exit(1);
    size = fread(body, 1, size, stdin);

    printf("Content-Type: text/plain\r\n\r\nHello, %s\n", getenv("REMOTE_USER"));
    fwrite(body, 1, size, stdout);
    free(body);
}

#endif
