/*
 * Jacobi relaxation of a heated plate in single precision, with the norm of its residual in double.
 * Arguments: [seed [scale]]
 */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SIDE = 42, SWEEPS = 48, SWEEPS_PER_CHECK = 8 };

#define DAMPING 0.9f

typedef float Plate[SIDE][SIDE];

static Plate plates[2], heating;
static uint32_t random_state;

static uint32_t next_random(void)
{
    return random_state = random_state * 1664525 + 1013904223;
}

/* The rim keeps the temperatures that it starts with. */
static void make_plate(void)
{
    for (int y = 0; y < SIDE; y++) {
        for (int x = 0; x < SIDE; x++) {
            plates[0][y][x] = plates[1][y][x] = 20 + (next_random() >> 16) / 819.0f;
            heating[y][x] = (next_random() >> 24) / 1000.0f;
        }
    }
}

__attribute__((noinline)) void relax(Plate to, Plate from)
{
    for (int y = 1; y < SIDE - 1; y++) {
        for (int x = 1; x < SIDE - 1; x++) {
            float around = (from[y - 1][x] + from[y + 1][x]) + (from[y][x - 1] + from[y][x + 1]);
            to[y][x] = from[y][x] + DAMPING * (0.25f * (around + heating[y][x]) - from[y][x]);
        }
    }
}

/* The root mean square. */
__attribute__((noinline)) double residual(Plate plate)
{
    double squares = 0;
    for (int y = 1; y < SIDE - 1; y++) {
        for (int x = 1; x < SIDE - 1; x++) {
            double around = (double)plate[y - 1][x] + plate[y + 1][x] + plate[y][x - 1] + plate[y][x + 1];
            double excess = around + heating[y][x] - 4.0 * plate[y][x];
            squares += excess * excess;
        }
    }
    return sqrt(squares / ((SIDE - 2) * (SIDE - 2)));
}

/* It takes every bit, so that one wrong rounding shows. */
static uint32_t mix(uint32_t checksum, const void *words, size_t bytes)
{
    for (size_t at = 0; at < bytes; at += sizeof(uint32_t)) {
        uint32_t word;
        memcpy(&word, (const char *)words + at, sizeof word);
        checksum = checksum * 31 + word;
    }
    return checksum;
}

int main(int argc, char **argv)
{
    random_state = argc > 1 ? strtoul(argv[1], NULL, 10) : 1;
    int scale = argc > 2 ? atoi(argv[2]) : 1;
    uint32_t checksum = 0;
    double norm = 0;
    for (int round = 0; round < scale; round++) {
        make_plate();
        for (int sweep = 1; sweep <= SWEEPS; sweep++) {
            relax(plates[sweep % 2], plates[1 - sweep % 2]);
            if (sweep % SWEEPS_PER_CHECK == 0) {
                norm = residual(plates[sweep % 2]);
                checksum = mix(checksum, &norm, sizeof norm);
            }
        }
        checksum = mix(checksum, plates[SWEEPS % 2], sizeof(Plate));
    }
    printf("residual %.6f, checksum %08lx\n", norm, (unsigned long)checksum);
    return 0;
}
