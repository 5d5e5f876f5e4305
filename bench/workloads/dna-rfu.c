/*
 * DNA comparison for the array. Neighbouring cells of the dynamic program differ by 1, so a bit describes each, and the
 * carry chain settles 31 of them at once.
 */
#include "dna.h"

enum { WIDTH = 31 };

/* A set bit is a cell that is 1 more than the one before it. The top bit of the result carries into the next strip. */
__attribute__((noinline)) uint32_t rfuop_strip(uint32_t steps, uint32_t high, uint32_t low, uint32_t base, uint32_t before)
{
    uint32_t matches = ~(high ^ -(base >> 1 & 1)) & ~(low ^ -(base & 1)), own = steps << 1 >> 1;
    return (own + (own & matches) + (before >> WIDTH)) | (own & ~matches);
}

__attribute__((noinline)) int dna_distance(const uint8_t *first, const uint8_t *second)
{
    static uint32_t results[LENGTH];
    int distance = 0;
    for (int i = 0; i < LENGTH; i++)
        results[i] = 0;
    for (int start = 0; start < LENGTH; start += WIDTH) {
        uint32_t high = 0, low = 0, steps = -1;
        for (int j = WIDTH - 1; j >= 0; j--) {
            high = high << 1 | second[start + j] >> 1;
            low = low << 1 | (second[start + j] & 1);
        }
#pragma GCC unroll 4
        for (int i = 0; i < LENGTH; i++)
            results[i] = steps = rfuop_strip(steps, high, low, first[i], results[i]);
        for (int j = 0; j < WIDTH; j++)
            distance += 2 * (steps >> j & 1);
    }
    return distance;
}
