/* IMA ADPCM encoder: 16-bit samples to 4-bit codes. Arguments: [seed [scale]] */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { SAMPLES = 25600, SYLLABLE = 640, PASSES = 4 };

/* The two tables of the IMA standard. */
static const int16_t STEP_SIZES[89] = {
    7, 8, 9, 10, 11, 12, 13, 14, 16, 17, 19, 21, 23, 25, 28, 31, 34, 37, 41, 45, 50, 55, 60, 66, 73, 80,
    88, 97, 107, 118, 130, 143, 157, 173, 190, 209, 230, 253, 279, 307, 337, 371, 408, 449, 494, 544,
    598, 658, 724, 796, 876, 963, 1060, 1166, 1282, 1411, 1552, 1707, 1878, 2066, 2272, 2499, 2749,
    3024, 3327, 3660, 4026, 4428, 4871, 5358, 5894, 6484, 7132, 7845, 8630, 9493, 10442, 11487, 12635,
    13899, 15289, 16818, 18500, 20350, 22385, 24623, 27086, 29794, 32767,
};
static const int8_t INDEX_CHANGES[8] = {-1, -1, -1, -1, 2, 4, 6, 8};

struct coder {
    int predicted, index;
};

static int16_t speech[SAMPLES];
static uint8_t codes[SAMPLES / 2];
static uint32_t random_state;

static uint32_t next_random(void)
{
    return random_state = random_state * 1664525 + 1013904223;
}

/* Syllables of differing pitch and loudness: a sawtooth and some breath, through one resonance. */
static void make_speech(void)
{
    int last = 0, before = 0;
    for (int16_t *out = speech; out < speech + SAMPLES; out += SYLLABLE) {
        uint32_t phase = 0, pitch = 50000000 + (next_random() >> 6);
        int quietness = 20 + (next_random() >> 30);
        for (int i = 0; i < SYLLABLE; i++) {
            phase += pitch;
            int source = (int32_t)(phase + (next_random() >> 3)) >> quietness;
            int sample = source + ((13 * last - 7 * before) >> 3);
            before = last;
            out[i] = last = sample;
        }
    }
}

__attribute__((noinline)) void adpcm_encode(struct coder *coder, const int16_t *samples, uint8_t *out, int count)
{
    int predicted = coder->predicted, index = coder->index, low_code = 0;
    for (int i = 0; i < count; i++) {
        int step = STEP_SIZES[index];
        int error = samples[i] - predicted;
        int remaining = error < 0 ? -error : error;

        /* Three steps of long division, which also add up the change that the decoder will see. */
        int code = 0, change = step >> 3;
        if (remaining >= step) {
            code = 4;
            remaining -= step;
            change += step;
        }
        if (remaining >= step >> 1) {
            code |= 2;
            remaining -= step >> 1;
            change += step >> 1;
        }
        if (remaining >= step >> 2) {
            code |= 1;
            change += step >> 2;
        }

        index += INDEX_CHANGES[code];
        if (index < 0)
            index = 0;
        else if (index > 88)
            index = 88;

        if (error < 0) {
            code |= 8;
            predicted -= change;
        } else {
            predicted += change;
        }
        if (predicted > INT16_MAX)
            predicted = INT16_MAX;
        else if (predicted < INT16_MIN)
            predicted = INT16_MIN;

        if (i & 1)
            *out++ = low_code | code << 4;
        else
            low_code = code;
    }
    *coder = (struct coder){predicted, index};
}

int main(int argc, char **argv)
{
    random_state = argc > 1 ? strtoul(argv[1], NULL, 10) : 1;
    int scale = argc > 2 ? atoi(argv[2]) : 1;
    struct coder coder = {0, 0};
    uint32_t checksum = 0;
    for (int round = 0; round < scale; round++) {
        make_speech();
        for (int pass = 0; pass < PASSES; pass++)
            adpcm_encode(&coder, speech, codes, SAMPLES);
        for (int i = 0; i < SAMPLES / 2; i++)
            checksum = checksum * 31 + codes[i];
    }
    printf("encoded %d samples, checksum %08lx\n", scale * PASSES * SAMPLES, (unsigned long)checksum);
    return 0;
}
