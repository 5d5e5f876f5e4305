/*
 * Image compression: the reversible 5/3 wavelet of JPEG 2000, a dead-zone quantizer and adaptive Rice codes.
 * Arguments: [seed [scale]]
 */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

/* The image is compressed at each of several qualities, the last of them lossless. */
enum { SIDE = 128, LEVELS = 4, QUALITIES = 3 };

/* A quotient this large is sent as an escape followed by the whole value. */
enum { ESCAPE = 12, VALUE_BITS = 12 };

static uint8_t image[SIDE][SIDE];
static int16_t plane[SIDE * SIDE];
static uint8_t stream[SIDE * SIDE * (ESCAPE + VALUE_BITS) / 8];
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

__attribute__((noinline)) void center_samples(void)
{
    for (int y = 0; y < SIDE; y++)
        for (int x = 0; x < SIDE; x++)
            plane[y * SIDE + x] = image[y][x] - 128;
}

/* Splits a row or a column into its smooth half and its detail half. The signal is mirrored at both ends. */
__attribute__((noinline)) void lift(int16_t *line, int length, int stride)
{
    int16_t details[SIDE / 2];
    int half = length / 2, even = line[0], previous = 0;
    for (int i = 0; i < half; i++) {
        int next_even = i + 1 < half ? line[(2 * i + 2) * stride] : even;
        int detail = line[(2 * i + 1) * stride] - ((even + next_even) >> 1);
        if (i == 0)
            previous = detail;
        line[i * stride] = even + ((previous + detail + 2) >> 2);
        details[i] = previous = detail;
        even = next_even;
    }
    for (int i = 0; i < half; i++)
        line[(half + i) * stride] = details[i];
}

/* Drops `shift` bits of each coefficient, codes what is left into `stream`, and returns the number of bytes. */
__attribute__((noinline)) int rice_encode(int shift)
{
    uint8_t *out = stream;
    uint32_t held = 0;
    int held_bits = 0;
    unsigned recent = 0; /* eight times the running mean */
    for (int i = 0; i < SIDE * SIDE; i++) {
        int magnitude = abs(plane[i]) >> shift;
        unsigned value = plane[i] < 0 && magnitude > 0 ? 2 * magnitude - 1 : 2 * magnitude;

        int low_bits = (recent >= 16) + (recent >= 32) + (recent >= 64) + (recent >= 128);
        recent += value - (recent >> 3);

        /* Zeros count out the quotient, and a one ends them. */
        unsigned quotient = value >> low_bits, code = value;
        int length = ESCAPE + VALUE_BITS;
        if (quotient < ESCAPE) {
            code = 1u << low_bits | (value & ((1u << low_bits) - 1));
            length = quotient + 1 + low_bits;
        }
        held = held << length | code;
        for (held_bits += length; held_bits >= 8; held_bits -= 8)
            *out++ = held >> (held_bits - 8);
    }
    if (held_bits > 0)
        *out++ = held << (8 - held_bits);
    return out - stream;
}

static int compress(int shift)
{
    center_samples();
    for (int size = SIDE; size > SIDE >> LEVELS; size /= 2) {
        for (int y = 0; y < size; y++)
            lift(&plane[y * SIDE], size, 1);
        for (int x = 0; x < size; x++)
            lift(&plane[x], size, SIDE);
    }
    return rice_encode(shift);
}

int main(int argc, char **argv)
{
    random_state = argc > 1 ? strtoul(argv[1], NULL, 10) : 1;
    int scale = argc > 2 ? atoi(argv[2]) : 1;
    uint32_t checksum = 0, total = 0;
    for (int round = 0; round < scale; round++) {
        make_image();
        for (int quality = 1; quality <= QUALITIES; quality++) {
            int bytes = compress(2 * (QUALITIES - quality));
            total += bytes;
            for (int i = 0; i < bytes; i++)
                checksum = checksum * 31 + stream[i];
        }
    }
    printf("%d bytes to %lu, checksum %08lx\n", scale * QUALITIES * SIDE * SIDE, (unsigned long)total,
           (unsigned long)checksum);
    return 0;
}
