/*
 * The front of a JPEG coder: an 8x8 DCT by the five-multiplication method of Arai, Agui and Nakajima, and quantization.
 * Arguments: [seed [scale]]
 */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

/* Each pass moves the grid of blocks one pixel down and right, so that no two passes see the same blocks. */
enum { BLOCKS = 16, PASSES = 8, SIDE = 8 * BLOCKS + PASSES };

/* In 256ths: cos(pi/4), cos(3pi/8), and the difference and the sum of cos(pi/8) and cos(3pi/8). */
enum { COS_4 = 181, COS_6 = 98, COS_2_MINUS_6 = 139, COS_2_PLUS_6 = 334 };

/* The samples carry this many bits of fraction through the transform. */
enum { FRACTION_BITS = 2 };

static uint8_t image[SIDE][SIDE];
static int16_t levels[PASSES][BLOCKS * BLOCKS][64];
static int reciprocals[64];
static uint32_t random_state;

static uint32_t next_random(void)
{
    return random_state = random_state * 1664525 + 1013904223;
}

/* Patches of even brightness with soft edges and a fine grain. */
static void make_image(void)
{
    uint8_t patches[SIDE / 13 + 1];
    for (int y = 0; y < SIDE; y++) {
        if (y % 11 == 0)
            for (size_t i = 0; i < sizeof patches; i++)
                patches[i] = 48 + (next_random() >> 25);
        const uint8_t *above = image[y > 0 ? y - 1 : 0];
        int left = patches[0];
        for (int x = 0; x < SIDE; x++) {
            int grain = (int32_t)next_random() >> 28;
            image[y][x] = left = (left + above[x] + 2 * patches[x / 13]) / 4u + grain;
        }
    }
}

/* The method leaves frequency k too large by sqrt(2) cos(k pi / 16). Dividing by the step undoes that for free. */
static void make_quantizer(void)
{
    static const int GAINS[8] = {4096, 5681, 5352, 4816, 4096, 3218, 2217, 1130}; /* in 4096ths */
    for (int v = 0; v < 8; v++) {
        for (int u = 0; u < 8; u++) {
            int step = 6 + 2 * (u + v);
            int gain = GAINS[u] * GAINS[v] >> 12;
            reciprocals[8 * v + u] = (1 << (20 + 12 - 3 - FRACTION_BITS)) / (gain * step);
        }
    }
}

/* Transforms each row of `in` into a column of `out`, so two calls make the 2-D transform. */
__attribute__((noinline)) void dct_rows(const int *in, int *out)
{
    for (int row = 0; row < 8; row++, in += 8, out++) {
        int sum0 = in[0] + in[7], diff0 = in[0] - in[7];
        int sum1 = in[1] + in[6], diff1 = in[1] - in[6];
        int sum2 = in[2] + in[5], diff2 = in[2] - in[5];
        int sum3 = in[3] + in[4], diff3 = in[3] - in[4];

        int outer = sum0 + sum3, inner = sum1 + sum2, slope = sum0 - sum3;
        int tilt = (slope + sum1 - sum2) * COS_4 >> 8;
        out[8 * 0] = outer + inner;
        out[8 * 4] = outer - inner;
        out[8 * 2] = slope + tilt;
        out[8 * 6] = slope - tilt;

        int near = diff0 + diff1, far = diff2 + diff3;
        int shared = (far - near) * COS_6;
        int turned_near = (near * COS_2_PLUS_6 + shared) >> 8;
        int turned_far = (far * COS_2_MINUS_6 + shared) >> 8;
        int middle = (diff1 + diff2) * COS_4 >> 8;
        out[8 * 1] = diff0 + middle + turned_near;
        out[8 * 7] = diff0 + middle - turned_near;
        out[8 * 5] = diff0 - middle + turned_far;
        out[8 * 3] = diff0 - middle - turned_far;
    }
}

__attribute__((noinline)) void load_block(int left, int top, int *block)
{
    for (int y = 0; y < 8; y++)
        for (int x = 0; x < 8; x++)
            *block++ = (image[top + y][left + x] - 128) * (1 << FRACTION_BITS);
}

/* Rounds to the nearest level, and returns a hash of the levels. */
__attribute__((noinline)) uint32_t quantize(const int *coefficients, int16_t *out, uint32_t checksum)
{
    for (int i = 0; i < 64; i++) {
        int level = (abs(coefficients[i]) * reciprocals[i] + (1 << 19)) >> 20;
        if (coefficients[i] < 0)
            level = -level;
        out[i] = level;
        checksum = checksum * 31 + level;
    }
    return checksum;
}

int main(int argc, char **argv)
{
    random_state = argc > 1 ? strtoul(argv[1], NULL, 10) : 1;
    int scale = argc > 2 ? atoi(argv[2]) : 1;
    uint32_t checksum = 0;
    make_quantizer();
    for (int round = 0; round < scale; round++) {
        make_image();
        for (int pass = 0; pass < PASSES; pass++) {
            for (int b = 0; b < BLOCKS * BLOCKS; b++) {
                int block[64], turned[64];
                load_block(b % BLOCKS * 8 + pass, b / BLOCKS * 8 + pass, block);
                dct_rows(block, turned);
                dct_rows(turned, block);
                checksum = quantize(block, levels[pass][b], checksum);
            }
        }
    }
    printf("transformed %d blocks, checksum %08lx\n", scale * PASSES * BLOCKS * BLOCKS, (unsigned long)checksum);
    return 0;
}
