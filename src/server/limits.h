/* The service's limits. docs/service.md states them. */
#ifndef LM_SERVER_LIMITS_H
#define LM_SERVER_LIMITS_H

enum {
    LM_JSON_BODY_LIMIT = 4 << 20,
    LM_JSON_VALUES_LIMIT = 400000,
    LM_UPLOAD_LIMIT = 256 << 20,
    LM_NESTING_LIMIT = 8,
    LM_HEADERS_LIMIT = 64 << 10, /* with the URL */
    LM_ANSWER_HEADERS_ROOM = 8 << 10,
    LM_KEY_LIMIT = 255,
    LM_MEGAPIXELS_LIMIT = 400, /* in all the pages of an upload */

    LM_CONNECTIONS_LIMIT = 256,
    LM_SURPLUS_CONNECTIONS = 64,    /* taken while idle ones are being closed */
    LM_TOKEN_FILES_LIMIT = 1 << 30, /* bytes of one token's uploads and unread answers */

    /* In MiB. The rest of the service's 1,024 is for its own process, and for a late check. */
    LM_WORKER_MEMORY_LIMIT = 640,
    LM_ALL_WORKERS_MEMORY_LIMIT = 704,

    LM_IDLE_SECONDS = 30,    /* between requests, and with a client that has stopped reading */
    LM_REQUEST_SECONDS = 10, /* to send a request, and a second more for each of these: */
    LM_SLOWEST_BYTES_A_SECOND = 50 << 10,

    LM_USUAL_PAGE = 100,
    LM_PAGE_LIMIT = 1000,
};

#endif
