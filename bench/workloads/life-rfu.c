/* The game of life.c for the array: a bit to a cell, and a word to an RFUOP. Arguments: [seed [scale]] */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

/* A word holds a strip's cells, and on each side a margin of its neighbour's, which lasts for as many generations. */
enum { SIDE = 96, GENERATIONS = 20, MARGIN = 4, WIDTH = 32 - 2 * MARGIN, STRIPS = SIDE / WIDTH };

static uint32_t strips[STRIPS][SIDE + 1];

static inline uint32_t majority(uint32_t a, uint32_t b, uint32_t c)
{
    return (a & b) | (c & (a | b));
}

/* A column has four tracks, and a full adder takes three, so the order of the sums leaves only one value waiting. */
__attribute__((noinline)) uint32_t rfuop_generation(uint32_t above, uint32_t row, uint32_t below)
{
    uint32_t ones = above ^ row ^ below, twos = majority(above, row, below);
    /* The seven neighbours but the one below. */
    uint32_t one = ones << 1 ^ ones >> 1 ^ above, carry = majority(ones << 1, ones >> 1, above);
    uint32_t two = twos << 1 ^ twos >> 1 ^ carry, four = majority(twos << 1, twos >> 1, carry);
    uint32_t two_or_three = ~four & (two ^ (one & below));
    /* This keeps the compiler from changing that order. */
    __asm__("" : "+r"(two_or_three));
    return two_or_three & ((one ^ below) | row);
}

static void renew_margins(void)
{
    for (int y = 0; y < SIDE; y++) {
        uint32_t own[STRIPS];
#pragma GCC unroll 4
        for (int s = 0; s < STRIPS; s++)
            own[s] = strips[s][y] << MARGIN >> 2 * MARGIN;
#pragma GCC unroll 4
        for (int s = 0; s < STRIPS; s++)
            strips[s][y] = own[(s + 1) % STRIPS] << (WIDTH + MARGIN) | own[s] << MARGIN |
                           own[(s + STRIPS - 1) % STRIPS] >> (WIDTH - MARGIN);
    }
}

__attribute__((noinline)) void life_step(int generation)
{
    if (generation % MARGIN == 0)
        renew_margins();
    for (int s = 0; s < STRIPS; s++) {
        uint32_t *cells = strips[s], above = cells[SIDE - 1], row = cells[SIDE] = cells[0];
#pragma GCC unroll 6
        for (int y = 0; y < SIDE; y++) {
            uint32_t below = cells[y + 1];
            cells[y] = rfuop_generation(above, row, below);
            above = row;
            row = below;
        }
    }
}

int main(int argc, char **argv)
{
    uint32_t state = argc > 1 ? strtoul(argv[1], NULL, 10) : 1, checksum = 0;
    int scale = argc > 2 ? atoi(argv[2]) : 1, population = 0;
    for (int round = 0; round < scale; round++) {
        for (int y = 0; y < SIDE; y++)
            for (int s = 0; s < STRIPS; s++) {
                uint32_t word = 0;
                for (int x = 0; x < WIDTH; x++)
                    word |= (uint32_t)((state = state * 1664525 + 1013904223) >> 29 < 3) << (MARGIN + x);
                strips[s][y] = word;
            }
        for (int generation = 0; generation < GENERATIONS; generation++)
            life_step(generation);
        population = 0;
        for (int y = 0; y < SIDE; y++)
            for (int s = 0; s < STRIPS; s++)
                for (int x = 0; x < WIDTH; x++) {
                    int alive = strips[s][y] >> (MARGIN + x) & 1;
                    population += alive;
                    checksum = checksum * 31 + alive;
                }
    }
    printf("population %d, checksum %08lx\n", population, (unsigned long)checksum);
    return 0;
}
