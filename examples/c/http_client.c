/* GETs an http:// URL, and answers its Basic or Digest challenge. */
#include <libauth.h>
#include <netdb.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MOST_HEADERS = 100 };

static void fail(const char *why) {
    fprintf(stderr, "%s\n", why);
    exit(2);
}

static int connect_to(const char *authority) {
    char host[256], port[6] = "80";
    struct addrinfo hints = {.ai_socktype = SOCK_STREAM}, *found;
    if (sscanf(authority, "%255[^:]:%5s", host, port) < 1 || getaddrinfo(host, port, &hints, &found) != 0)
        fail("cannot find the server");
    for (struct addrinfo *at = found; at; at = at->ai_next) {
        int server = socket(at->ai_family, SOCK_STREAM, 0);
        if (server < 0) continue;
        if (connect(server, at->ai_addr, at->ai_addrlen) == 0) {
            freeaddrinfo(found);
            return server;
        }
        close(server);
    }
    fail("cannot connect to the server");
    return -1;
}

/* Gives the whole reply, for the caller to free. */
static char *get(const char *url, libauth_pair header, size_t *size) {
    char authority[256], *reply, chunk[4096];
    int end = 0;
    if (sscanf(url, "http://%255[^/?#]%n", authority, &end) != 1) fail("the URL must start with http://");
    int server = connect_to(authority), length = (int)strcspn(url + end, "#");
    dprintf(server, "GET %s%.*s HTTP/1.0\r\nHost: %s\r\n", url[end] == '/' ? "" : "/", length, url + end, authority);
    if (header.name.ptr)
        dprintf(server, "%.*s: %.*s\r\n", (int)header.name.len, header.name.ptr, (int)header.value.len,
                header.value.ptr);
    dprintf(server, "\r\n");

    FILE *copy = open_memstream(&reply, size);
    if (!copy) fail("out of memory");
    for (ssize_t got; (got = read(server, chunk, sizeof chunk)) > 0;) fwrite(chunk, 1, (size_t)got, copy);
    fclose(copy);
    close(server);
    return reply;
}

/* Hands the reply to the exchange, and gives its status. */
static int pass_on(libauth_http_exchange *exchange, const char *reply, size_t size, bool *again) {
    int status;
    const char *blank = strstr(reply, "\r\n\r\n");
    if (!blank || sscanf(reply, "HTTP/%*s %3d", &status) != 1) fail("the reply is not HTTP");
    libauth_pair headers[MOST_HEADERS];
    size_t count = 0;
    for (const char *line = strstr(reply, "\r\n") + 2; line < blank; line = strstr(line, "\r\n") + 2) {
        size_t name = strcspn(line, ":\r"), all = strcspn(line, "\r");
        if (name == all) continue;
        if (count == MOST_HEADERS) fail("the reply has too many headers");
        headers[count++] = (libauth_pair){{line, name}, {line + name + 1, all - name - 1}};
    }
    libauth_str body = libauth_bytes(blank + 4, size - (size_t)(blank + 4 - reply));
    if (libauth_http_exchange_reply(exchange, status, headers, count, body, again) != LIBAUTH_OK)
        fail(libauth_error_message());
    return status;
}

int main(int argc, char **argv) {
    if (argc != 4) fail("usage: http_client URL USER PASSWORD");
    libauth_http_client *client;
    libauth_http_exchange *exchange;
    if (libauth_http_client_new(libauth_cstr(argv[2]), libauth_cstr(argv[3]), NULL, &client) != LIBAUTH_OK ||
        libauth_http_client_exchange(client, libauth_cstr("GET"), libauth_cstr(argv[1]), libauth_cstr(""),
                                     &exchange) != LIBAUTH_OK)
        fail(libauth_error_message());

    int status;
    bool again;
    do {
        size_t size;
        char *reply = get(argv[1], libauth_http_exchange_header(exchange), &size);
        status = pass_on(exchange, reply, size, &again);
        free(reply);
    } while (again);
    libauth_http_exchange_free(exchange);
    libauth_http_client_free(client);

    if (status == 200) printf("granted %s\n", argv[2]);
    else printf("denied: %d\n", status);
    return status != 200;
}
