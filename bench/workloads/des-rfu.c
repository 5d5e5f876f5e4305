/* DES for the array, after Hauck, Fry, Hosler and Kao: a mapping for each permutation, and for each bit of all the S-boxes. */
#include "des.h"

#define RFUOP __attribute__((noinline)) uint32_t

/* The key bits of each box's inner four inputs and of its outer two, each where the bit that it meets is. */
static uint32_t keys[ROUNDS][2];

static void prepare(void) {}

static void set_round_key(int round, int box, uint32_t bits)
{
    int at = 28 - 4 * box;
    uint32_t above = 1u << (at + 4) % 32, below = 1u << (at + 31) % 32;
    keys[round][0] = (keys[round][0] & ~(15u << at)) | (bits >> 1 & 15) << at;
    keys[round][1] = (keys[round][1] & ~(above | below)) | (bits & 32 ? above : 0) | (bits & 1 ? below : 0);
}

static inline uint32_t permuted(uint32_t high, uint32_t low, const uint8_t *from)
{
    uint32_t word = 0;
    for (int i = 0; i < 32; i++)
        word = word << 1 | bit_of(high, low, from[i]);
    return word;
}

/* One half of the inverse of the initial permutation. */
static inline uint32_t restored(uint32_t high, uint32_t low, int first)
{
    uint32_t word = 0;
    for (int i = 0; i < 64; i++)
        if (INITIAL[i] >= first && INITIAL[i] < first + 32)
            word |= bit_of(high, low, i + 1) << (first + 31 - INITIAL[i]);
    return word;
}

static inline uint32_t substituted(uint32_t inner, uint32_t outer, int bit)
{
    uint32_t word = 0;
    for (int box = 0, at = 28; box < 8; box++, at -= 4) {
        uint32_t row = (outer >> (at + 4) % 32 & 1) << 1 | (outer >> (at + 31) % 32 & 1);
        word |= (uint32_t)(S[box][row << 4 | (inner >> at & 15)] & 1 << bit) << at;
    }
    return word;
}

RFUOP rfuop_initial_high(uint32_t high, uint32_t low) { return permuted(high, low, INITIAL); }
RFUOP rfuop_initial_low(uint32_t high, uint32_t low) { return permuted(high, low, INITIAL + 32); }
RFUOP rfuop_final_high(uint32_t high, uint32_t low) { return restored(high, low, 1); }
RFUOP rfuop_final_low(uint32_t high, uint32_t low) { return restored(high, low, 33); }
RFUOP rfuop_sbox_0(uint32_t inner, uint32_t outer) { return substituted(inner, outer, 0); }
RFUOP rfuop_sbox_1(uint32_t inner, uint32_t outer) { return substituted(inner, outer, 1); }
RFUOP rfuop_sbox_2(uint32_t inner, uint32_t outer) { return substituted(inner, outer, 2); }
RFUOP rfuop_sbox_3(uint32_t inner, uint32_t outer) { return substituted(inner, outer, 3); }
RFUOP rfuop_pbox(uint32_t word) { return permuted(word, 0, P); }

static inline uint32_t mangle(uint32_t half, const uint32_t *key)
{
    uint32_t inner = half ^ key[0], outer = half ^ key[1];
    return rfuop_pbox(rfuop_sbox_0(inner, outer) | rfuop_sbox_1(inner, outer) | rfuop_sbox_2(inner, outer) |
                      rfuop_sbox_3(inner, outer));
}

__attribute__((noinline)) void des_encrypt(block *data)
{
    uint32_t left = rfuop_initial_high(data->high, data->low), right = rfuop_initial_low(data->high, data->low);
    for (int round = 0; round < ROUNDS; round += 2) {
        left ^= mangle(right, keys[round]);
        right ^= mangle(left, keys[round + 1]);
    }
    *data = (block){rfuop_final_high(right, left), rfuop_final_low(right, left)};
}
