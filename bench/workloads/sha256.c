/* SHA-256, as FIPS 180-4 defines it. Arguments: [seed [scale]] */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { MESSAGE_BYTES = 64000, BLOCK_BYTES = 64 };
_Static_assert(MESSAGE_BYTES % BLOCK_BYTES == 0, "the padding is a block of its own");

/* The first 32 bits of the fractions of the square roots, and of the cube roots, of the first primes. */
static uint32_t hash[8] = {
    0x6a09e667, 0xbb67ae85, 0x3c6ef372, 0xa54ff53a, 0x510e527f, 0x9b05688c, 0x1f83d9ab, 0x5be0cd19,
};
static const uint32_t ROUND_CONSTANTS[64] = {
    0x428a2f98, 0x71374491, 0xb5c0fbcf, 0xe9b5dba5, 0x3956c25b, 0x59f111f1, 0x923f82a4, 0xab1c5ed5,
    0xd807aa98, 0x12835b01, 0x243185be, 0x550c7dc3, 0x72be5d74, 0x80deb1fe, 0x9bdc06a7, 0xc19bf174,
    0xe49b69c1, 0xefbe4786, 0x0fc19dc6, 0x240ca1cc, 0x2de92c6f, 0x4a7484aa, 0x5cb0a9dc, 0x76f988da,
    0x983e5152, 0xa831c66d, 0xb00327c8, 0xbf597fc7, 0xc6e00bf3, 0xd5a79147, 0x06ca6351, 0x14292967,
    0x27b70a85, 0x2e1b2138, 0x4d2c6dfc, 0x53380d13, 0x650a7354, 0x766a0abb, 0x81c2c92e, 0x92722c85,
    0xa2bfe8a1, 0xa81a664b, 0xc24b8b70, 0xc76c51a3, 0xd192e819, 0xd6990624, 0xf40e3585, 0x106aa070,
    0x19a4c116, 0x1e376c08, 0x2748774c, 0x34b0bcb5, 0x391c0cb3, 0x4ed8aa4a, 0x5b9cca4f, 0x682e6ff3,
    0x748f82ee, 0x78a5636f, 0x84c87814, 0x8cc70208, 0x90befffa, 0xa4506ceb, 0xbef9a3f7, 0xc67178f2,
};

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

static uint32_t rotate(uint32_t word, int right)
{
    return word >> right | word << (32 - right);
}

__attribute__((noinline)) void sha256_schedule(const uint8_t *block, uint32_t *w)
{
    for (int t = 0; t < 16; t++, block += 4)
        w[t] = (uint32_t)block[0] << 24 | block[1] << 16 | block[2] << 8 | block[3];
    for (int t = 16; t < 64; t++) {
        uint32_t sigma0 = rotate(w[t - 15], 7) ^ rotate(w[t - 15], 18) ^ w[t - 15] >> 3;
        uint32_t sigma1 = rotate(w[t - 2], 17) ^ rotate(w[t - 2], 19) ^ w[t - 2] >> 10;
        w[t] = w[t - 16] + sigma0 + w[t - 7] + sigma1;
    }
}

__attribute__((noinline)) void sha256_rounds(const uint32_t *w)
{
    uint32_t a = hash[0], b = hash[1], c = hash[2], d = hash[3], e = hash[4], f = hash[5], g = hash[6], h = hash[7];
    for (int t = 0; t < 64; t++) {
        uint32_t choice = (e & f) ^ (~e & g);
        uint32_t majority = (a & b) ^ (a & c) ^ (b & c);
        uint32_t from_e = h + (rotate(e, 6) ^ rotate(e, 11) ^ rotate(e, 25)) + choice + ROUND_CONSTANTS[t] + w[t];
        uint32_t from_a = (rotate(a, 2) ^ rotate(a, 13) ^ rotate(a, 22)) + majority;
        h = g, g = f, f = e, e = d + from_e;
        d = c, c = b, b = a, a = from_e + from_a;
    }
    hash[0] += a, hash[1] += b, hash[2] += c, hash[3] += d;
    hash[4] += e, hash[5] += f, hash[6] += g, hash[7] += h;
}

static void absorb(const uint8_t *block)
{
    uint32_t w[64];
    sha256_schedule(block, w);
    sha256_rounds(w);
}

int main(int argc, char **argv)
{
    random_state = argc > 1 ? strtoul(argv[1], NULL, 10) : 1;
    int scale = argc > 2 ? atoi(argv[2]) : 1;
    uint64_t bits = 0;
    for (int round = 0; round < scale; round++) {
        make_message();
        for (int at = 0; at < MESSAGE_BYTES; at += BLOCK_BYTES)
            absorb(message + at);
        bits += 8 * MESSAGE_BYTES;
    }
    uint8_t padding[BLOCK_BYTES] = {0x80};
    for (int i = BLOCK_BYTES - 1; bits != 0; i--, bits >>= 8)
        padding[i] = bits;
    absorb(padding);

    printf("digest ");
    for (int i = 0; i < 8; i++)
        printf("%08lx", (unsigned long)hash[i]);
    printf("\n");
    return 0;
}
