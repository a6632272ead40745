/* Changes a PNG. A decoder would stop at the first wrong checksum, so each is made anew. */
#include <arpa/inet.h>
#include <string.h>
#include <zlib.h>

#include "fuzz.h"

enum {
    SIGNATURE_SIZE = 8,
    WORD = 4, /* a chunk is its length, its name, its data and a checksum of those two */
    CHUNK_FRAME = 3 * WORD,
    IN_PLACE_IN_FOUR = 3,
};

static void seal_chunks(uint8_t *data, size_t size, uint64_t *random, bool change_one)
{
    for (size_t at = SIGNATURE_SIZE; at + CHUNK_FRAME <= size;) {
        uint32_t length;
        memcpy(&length, data + at, WORD);
        length = ntohl(length);
        if (length > size - at - CHUNK_FRAME) {
            return;
        }
        uint8_t *name = data + at + WORD;
        if (change_one && length > 0 && fuzz_below(random, 2)) {
            LLVMFuzzerMutate(name + WORD, length, length);
            change_one = false;
        }
        uint32_t sum = htonl((uint32_t)crc32(0, name, WORD + length));
        memcpy(name + WORD + length, &sum, WORD);
        at += CHUNK_FRAME + length;
    }
}

size_t fuzz_mutate_png(uint8_t *data, size_t size, size_t room, unsigned seed)
{
    uint64_t random = seed;
    bool in_place = fuzz_below(&random, 4) < IN_PLACE_IN_FOUR;
    if (!in_place) {
        size = SIGNATURE_SIZE + LLVMFuzzerMutate(data + SIGNATURE_SIZE, size - SIGNATURE_SIZE,
                                                 room - SIGNATURE_SIZE);
    }
    seal_chunks(data, size, &random, in_place);
    return size;
}
