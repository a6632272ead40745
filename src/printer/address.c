#include "printer/address.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "base/utf8.h"

#define SOCKET_SCHEME "socket://"
#define FILE_SCHEME "file:"
#define HOST_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.-_"

enum {
    USUAL_PORT = 9100,
    LAST_PORT = 65535,
};

bool lm_printer_is_uri(const char *text)
{
    return strpbrk(text, ":/") != NULL;
}

static lm_status refuse(const char *uri, const char *why, lm_error *error)
{
    return lm_fail_hint(error, LM_INVALID,
                        "write socket://HOST:9100 for a printer on the network, or "
                        "file:/dev/usb/lp0 for one on USB",
                        "'%.200s' is not a printer's address: %s", uri, why);
}

static void write_socket_uri(char out[LM_URI_SIZE], const char *host, const char *port)
{
    snprintf(out, LM_URI_SIZE, strchr(host, ':') ? SOCKET_SCHEME "[%s]:%s" : SOCKET_SCHEME "%s:%s",
             host, port);
}

static lm_status parse_socket(lm_printer_address *out, const char *uri, lm_error *error)
{
    const char *host = uri + strlen(SOCKET_SCHEME);
    bool bracketed = *host == '[';
    host += bracketed;
    size_t size = strspn(host, bracketed ? HOST_CHARACTERS ":%" : HOST_CHARACTERS);
    if (size == 0 || size >= sizeof out->host || (bracketed && host[size] != ']')) {
        return refuse(uri, "it has no host", error);
    }
    if (bracketed && !memchr(host, ':', size)) {
        return refuse(uri, "only an IPv6 address goes in brackets", error);
    }
    const char *rest = host + size + bracketed;
    long port = USUAL_PORT;
    if (*rest == ':') {
        size_t digits = strspn(++rest, "0123456789");
        port = digits > 0 ? strtol(rest, NULL, 10) : 0;
        rest += digits;
    }
    if (port < 1 || port > LAST_PORT) {
        return refuse(uri, "the port must be from 1 to 65535", error);
    }
    if (*rest && strcmp(rest, "/") != 0) {
        return refuse(uri, "it may have only a host and a port", error);
    }
    memcpy(out->host, host, size);
    snprintf(out->port, sizeof out->port, "%ld", port);
    write_socket_uri(out->uri, out->host, out->port);
    return LM_OK;
}

static lm_status parse_file(lm_printer_address *out, const char *uri, lm_error *error)
{
    const char *path = uri + strlen(FILE_SCHEME);
    if (strncmp(path, "//", 2) == 0) {
        path += 2;
    }
    while (strncmp(path, "//", 2) == 0) {
        path++; /* or the stored address would lose two slashes when it is read again */
    }
    if (!*path) {
        return refuse(uri, "it has no path", error);
    }
    char folder[PATH_MAX] = "";
    if (*path != '/' && !getcwd(folder, sizeof folder)) {
        return lm_fail_system(error, "find", "the current folder");
    }
    const char *slash = strlen(folder) > strlen("/") ? "/" : "";
    int size = snprintf(out->uri, sizeof out->uri, FILE_SCHEME "%s%s%s", folder, slash, path);
    return size < LM_URI_SIZE ? LM_OK : refuse(uri, "the path is too long", error);
}

lm_status lm_printer_address_parse(lm_printer_address *out, const char *uri, lm_error *error)
{
    memset(out, 0, sizeof *out);
    if (strncasecmp(uri, SOCKET_SCHEME, strlen(SOCKET_SCHEME)) == 0) {
        return parse_socket(out, uri, error);
    }
    if (strncasecmp(uri, FILE_SCHEME, strlen(FILE_SCHEME)) == 0) {
        return parse_file(out, uri, error);
    }
    return refuse(uri, "it starts with neither socket:// nor file:", error);
}

const char *lm_printer_address_path(const lm_printer_address *address)
{
    return *address->host ? NULL : address->uri + strlen(FILE_SCHEME);
}

lm_status lm_printer_address_resolve(struct addrinfo **out, const lm_printer_address *address,
                                     lm_error *error)
{
    struct addrinfo wanted = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV};
    int failure = getaddrinfo(address->host, address->port, &wanted, out);
    return failure
               ? lm_fail(error, LM_UNREACHABLE, "cannot find its host (%s)", gai_strerror(failure))
               : LM_OK;
}

/* A name server may give a host's addresses in any order, so this takes the lowest. */
static bool comes_before(const struct addrinfo *one, const struct addrinfo *other)
{
    return one->ai_addrlen != other->ai_addrlen
               ? one->ai_addrlen < other->ai_addrlen
               : memcmp(one->ai_addr, other->ai_addr, one->ai_addrlen) < 0;
}

lm_status lm_printer_address_device(char out[LM_URI_SIZE], const lm_printer_address *address,
                                    lm_error *error)
{
    const char *path = lm_printer_address_path(address);
    if (path) {
        char real[PATH_MAX];
        snprintf(out, LM_URI_SIZE, FILE_SCHEME "%s", realpath(path, real) ? real : path);
        lm_utf8_repair(out);
        return LM_OK;
    }
    struct addrinfo *found;
    lm_status status = lm_printer_address_resolve(&found, address, error);
    if (status != LM_OK) {
        return status;
    }
    const struct addrinfo *first = found;
    for (const struct addrinfo *next = found->ai_next; next; next = next->ai_next) {
        first = comes_before(next, first) ? next : first;
    }
    char host[NI_MAXHOST];
    bool is_numeric = getnameinfo(first->ai_addr, first->ai_addrlen, host, sizeof host, NULL, 0,
                                  NI_NUMERICHOST) == 0;
    write_socket_uri(out, is_numeric ? host : address->host, address->port);
    freeaddrinfo(found);
    return LM_OK;
}
