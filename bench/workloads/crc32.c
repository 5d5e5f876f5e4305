/* The CRC-32 of Ethernet and gzip, a bit at a time, with no table. Arguments: [seed [scale]] */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { MESSAGE_BYTES = 64000 };

#define REFLECTED_POLYNOMIAL 0xedb88320u

static uint8_t message[MESSAGE_BYTES];
static uint32_t random_state;

static uint32_t next_random(void)
{
    return random_state = random_state * 1664525 + 1013904223;
}

static void make_message(void)
{
    for (int i = 0; i < MESSAGE_BYTES; i += 2) {
        uint32_t bits = next_random();
        message[i] = bits >> 24;
        message[i + 1] = bits >> 16;
    }
}

__attribute__((noinline)) uint32_t crc32_update(uint32_t crc, const uint8_t *bytes, int count)
{
    for (int i = 0; i < count; i++) {
        crc ^= bytes[i];
        for (int bit = 0; bit < 8; bit++)
            crc = crc & 1 ? crc >> 1 ^ REFLECTED_POLYNOMIAL : crc >> 1;
    }
    return crc;
}

int main(int argc, char **argv)
{
    random_state = argc > 1 ? strtoul(argv[1], NULL, 10) : 1;
    int scale = argc > 2 ? atoi(argv[2]) : 1;
    uint32_t crc = UINT32_MAX;
    for (int round = 0; round < scale; round++) {
        make_message();
        crc = crc32_update(crc, message, MESSAGE_BYTES);
    }
    printf("crc %08lx\n", (unsigned long)~crc);
    return 0;
}
