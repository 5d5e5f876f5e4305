/*
 * Seven small kernels take turns on a block of words. Together they need several times more rows than a 32-row array
 * has, so each turn must load its configurations again. Arguments: [seed [scale]]
 */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { WORDS = 128, TURNS = 200 };

static uint32_t first_block[WORDS], block[WORDS];
static uint32_t random_state;

static uint32_t next_random(void)
{
    return random_state = random_state * 1664525 + 1013904223;
}

static int clamp(int value, int low, int high)
{
    return value < low ? low : value > high ? high : value;
}

/* Gives the other kernels new data for each turn, so that no branch predictor can learn it. */
__attribute__((noinline)) void scramble(const uint32_t *in, uint32_t *out, uint32_t carry)
{
    for (int i = 0; i < WORDS; i++) {
        uint32_t word = in[i] + carry;
        word ^= word << 13;
        word ^= word >> 17;
        word ^= word << 5;
        if (word & 0x100)
            word += carry << 9 | carry >> 23;
        else
            word ^= carry >> 3;
        out[i] = carry = word;
    }
}

/* Mixes the two 16-bit channels of each word with a fading echo, and saturates. */
__attribute__((noinline)) uint32_t mix_audio(const uint32_t *words)
{
    uint32_t sum = 0;
    int echo = 0;
    for (int i = 0; i < WORDS; i++) {
        int left = (int16_t)words[i], right = (int16_t)(words[i] >> 16);
        echo = clamp(left - (left >> 2) + right - (right >> 3) + (echo >> 1), INT16_MIN, INT16_MAX);
        sum += echo;
    }
    return sum;
}

/* Squeezes a 12-bit sample into a sign, a segment and four bits, in the manner of A-law. */
__attribute__((noinline)) uint32_t compand(const uint32_t *words)
{
    uint32_t sum = 0;
    for (int i = 0; i < WORDS; i++) {
        int sample = (int32_t)words[i] >> 20, code = 0;
        if (sample < 0) {
            sample = ~sample;
            code = 0x80;
        }
        if (sample >= 256) {
            sample >>= 4;
            code += 0x40;
        }
        if (sample >= 64) {
            sample >>= 2;
            code += 0x20;
        }
        if (sample >= 32) {
            sample >>= 1;
            code += 0x10;
        }
        sum += (code + sample) ^ 0x55;
    }
    return sum;
}

/* Takes the median of three bytes, and keeps the fourth if it is close to that. */
__attribute__((noinline)) uint32_t despeckle(const uint32_t *words)
{
    uint32_t sum = 0;
    for (int i = 0; i < WORDS; i++) {
        int a = words[i] & 255, b = words[i] >> 8 & 255, c = words[i] >> 16 & 255, pixel = words[i] >> 24;
        int median = a < b ? clamp(c, a, b) : clamp(c, b, a);
        sum += abs(pixel - median) < 48 ? pixel : median;
    }
    return sum;
}

/* Converts YUV to green, with the weights rounded to a few bits. */
__attribute__((noinline)) uint32_t convert_colour(const uint32_t *words)
{
    uint32_t sum = 0;
    for (int i = 0; i < WORDS; i++) {
        int y = (words[i] & 255) - 16, u = (int8_t)(words[i] >> 8), v = (int8_t)(words[i] >> 16);
        sum += clamp((9 * y - 3 * u - 6 * v + 4) >> 3, 0, 255);
    }
    return sum;
}

/* Counts the wires of a bus that switch, where the sender inverts a word if that switches fewer. */
__attribute__((noinline)) uint32_t count_toggles(const uint32_t *words)
{
    uint32_t sum = 0, previous = 0;
    for (int i = 0; i < WORDS; i++) {
        uint32_t bits = words[i] ^ previous;
        bits -= bits >> 1 & 0x55555555;
        bits = (bits & 0x33333333) + (bits >> 2 & 0x33333333);
        bits = (bits + (bits >> 4)) & 0x0f0f0f0f;
        bits += bits >> 8;
        bits = (bits + (bits >> 16)) & 63;
        sum += bits > 16 ? 32 - bits : bits;
        previous = words[i];
    }
    return sum;
}

/* Predicts a pixel by whichever neighbour is nearest to their gradient, as Paeth's filter in PNG does. */
__attribute__((noinline)) uint32_t predict_pixels(const uint32_t *words)
{
    const uint8_t *bytes = (const uint8_t *)words;
    uint32_t sum = 0;
    for (int i = 0; i < WORDS; i++, bytes += 4) {
        int left = bytes[0], above = bytes[1], corner = bytes[2];
        int to_left = abs(above - corner), to_above = abs(left - corner), to_corner = abs(left + above - 2 * corner);
        int guess = to_left <= to_above && to_left <= to_corner ? left : to_above <= to_corner ? above : corner;
        sum += (bytes[3] - guess) & 255;
    }
    return sum;
}

int main(int argc, char **argv)
{
    random_state = argc > 1 ? strtoul(argv[1], NULL, 10) : 1;
    int scale = argc > 2 ? atoi(argv[2]) : 1;
    uint32_t checksum = 0;
    for (int i = 0; i < WORDS; i++)
        first_block[i] = next_random();
    for (int turn = 0; turn < scale * TURNS; turn++) {
        scramble(turn == 0 ? first_block : block, block, checksum);
        checksum = checksum * 31 + mix_audio(block);
        checksum = checksum * 31 + compand(block);
        checksum = checksum * 31 + despeckle(block);
        checksum = checksum * 31 + convert_colour(block);
        checksum = checksum * 31 + count_toggles(block);
        checksum = checksum * 31 + predict_pixels(block);
    }
    printf("%d turns, checksum %08lx\n", scale * TURNS, (unsigned long)checksum);
    return 0;
}
