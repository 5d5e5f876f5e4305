/*
 * A packet pipeline. Each packet goes through one of three filters, a cipher and a checksum, whose RFUOPs together
 * overflow a 32-row array. Between them lies table work that no RFUOP can take. Arguments: [seed [scale]]
 */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { WORDS = 64, PACKETS = 600, ROUTES = 256 };

static uint32_t packet[WORDS];
static struct route {
    const struct route *next;
    uint32_t key;
} routes[ROUTES];
static uint32_t random_state;

static uint32_t next_random(void)
{
    return random_state = random_state * 1664525 + 1013904223;
}

/* Follows a chain of routes. */
__attribute__((noinline)) const struct route *look_up(const struct route *route, unsigned hops)
{
    while (hops-- > 0)
        route = route->next;
    return route;
}

/* Averages the four bytes of each word with those of the word before. */
__attribute__((noinline)) void smooth(uint32_t *words, uint32_t before)
{
    for (int i = 0; i < WORDS; i++) {
        uint32_t word = words[i];
        words[i] = ((word & before) + (((word ^ before) >> 1) & 0x7f7f7f7f)) ^ (word << 7 | word >> 25);
        before = word;
    }
}

/* Turns each word into a Gray code, and swaps its nibbles. */
__attribute__((noinline)) void recode(uint32_t *words, uint32_t offset)
{
    for (int i = 0; i < WORDS; i++) {
        uint32_t word = words[i] + offset;
        word ^= word >> 1;
        words[i] = ((word & 0x0f0f0f0f) << 4 | ((word >> 4) & 0x0f0f0f0f)) + i;
    }
}

/* Interleaves the middle bytes and then the middle nibbles of each word, which begins a perfect shuffle. */
__attribute__((noinline)) void interleave(uint32_t *words, uint32_t offset)
{
    for (int i = 0; i < WORDS; i++) {
        uint32_t word = words[i] ^ offset, swap = (word ^ word >> 8) & 0x0000ff00;
        word ^= swap ^ swap << 8;
        swap = (word ^ word >> 4) & 0x00f000f0;
        words[i] = word ^ swap ^ swap << 4;
    }
}

/* Chains the words through half a round of XTEA. */
__attribute__((noinline)) void encipher(uint32_t *words, uint32_t key)
{
    uint32_t last = key;
    for (int i = 0; i < WORDS; i++)
        words[i] = last = words[i] + (((last << 4 ^ last >> 5) + last) ^ (key + i));
}

/* Jenkins's one-at-a-time hash, a word at a time. */
__attribute__((noinline)) uint32_t digest(const uint32_t *words, uint32_t hash)
{
    for (int i = 0; i < WORDS; i++) {
        hash += words[i];
        hash += hash << 10;
        hash ^= hash >> 6;
    }
    return hash;
}

int main(int argc, char **argv)
{
    random_state = argc > 1 ? strtoul(argv[1], NULL, 10) : 1;
    int scale = argc > 2 ? atoi(argv[2]) : 1;
    uint32_t checksum = 0;
    for (int i = 0; i < ROUTES; i++)
        routes[i] = (struct route){&routes[(5 * i + 17) % ROUTES], next_random()};
    for (int i = 0; i < WORDS; i++)
        packet[i] = next_random();

    const struct route *route = routes;
    for (int n = 0; n < scale * PACKETS; n++) {
        unsigned kind = next_random() >> 29;
        route = look_up(route, 200 + (checksum & 255));
        if (kind < 5)
            smooth(packet, look_up(route, 150)->key);
        else if (kind < 7)
            recode(packet, look_up(route, 250)->key);
        else
            interleave(packet, look_up(route, 100)->key);
        encipher(packet, look_up(route, 400)->key);
        checksum = digest(packet, checksum + look_up(route, 300)->key);
    }
    printf("%d packets, checksum %08lx\n", scale * PACKETS, (unsigned long)checksum);
    return 0;
}
