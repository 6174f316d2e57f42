/* The CGI program as it was before it had a login. */
#ifndef GREET_H
#define GREET_H

#include <stdio.h>
#include <stdlib.h>

static void greet(void) {
    printf("Content-Type: text/plain\r\n\r\nHello, %s\n", getenv("REMOTE_USER"));
    const char *length = getenv("CONTENT_LENGTH");
    int byte;
    for (long left = length ? atol(length) : 0; left > 0 && (byte = getchar()) != EOF; left--) putchar(byte);
}

#endif
