/* DES as fast software has it: each S-box and the P-box in one table, and the outer permutations by masked swaps. */
#include "des.h"

static uint32_t boxes[8][64];
/* The keys of the even boxes and of the odd ones, a byte apart. */
static uint32_t keys[ROUNDS][2];

static void prepare(void)
{
    for (int box = 0; box < 8; box++)
        for (int bits = 0; bits < 64; bits++) {
            uint32_t word = (uint32_t)S[box][(bits & 32) | (bits & 1) << 4 | (bits >> 1 & 15)] << (28 - 4 * box), moved = 0;
            for (int i = 0; i < 32; i++)
                moved = moved << 1 | bit_of(word, 0, P[i]);
            boxes[box][bits] = moved;
        }
}

static void set_round_key(int round, int box, uint32_t bits)
{
    int shift = 26 - 8 * (box / 2);
    keys[round][box % 2] = (keys[round][box % 2] & ~(63u << shift)) | bits << shift;
}

static inline uint32_t mangle(uint32_t half, const uint32_t *key)
{
    uint32_t even = (half >> 1 | half << 31) ^ key[0], odd = (half << 3 | half >> 29) ^ key[1];
    return boxes[0][even >> 26] | boxes[2][even >> 18 & 63] | boxes[4][even >> 10 & 63] | boxes[6][even >> 2 & 63] |
           boxes[1][odd >> 26] | boxes[3][odd >> 18 & 63] | boxes[5][odd >> 10 & 63] | boxes[7][odd >> 2 & 63];
}

static inline void swap_bits(uint32_t *a, uint32_t *b, int shift, uint32_t mask)
{
    uint32_t difference = (*a >> shift ^ *b) & mask;
    *a ^= difference << shift;
    *b ^= difference;
}

__attribute__((noinline)) void des_encrypt(block *data)
{
    uint32_t left = data->high, right = data->low;
    swap_bits(&left, &right, 4, 0x0f0f0f0f);
    swap_bits(&left, &right, 16, 0x0000ffff);
    swap_bits(&right, &left, 2, 0x33333333);
    swap_bits(&right, &left, 8, 0x00ff00ff);
    swap_bits(&left, &right, 1, 0x55555555);
    for (int round = 0; round < ROUNDS; round += 2) {
        left ^= mangle(right, keys[round]);
        right ^= mangle(left, keys[round + 1]);
    }
    swap_bits(&right, &left, 1, 0x55555555);
    swap_bits(&left, &right, 8, 0x00ff00ff);
    swap_bits(&left, &right, 2, 0x33333333);
    swap_bits(&right, &left, 16, 0x0000ffff);
    swap_bits(&right, &left, 4, 0x0f0f0f0f);
    *data = (block){right, left};
}
