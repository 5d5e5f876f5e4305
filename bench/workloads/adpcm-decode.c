/* IMA ADPCM decoder: packets of 4-bit codes to 16-bit samples. Arguments: [seed [scale]] */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { PACKETS = 480, PACKET_SAMPLES = 64, PASSES = 5 };

/* The two tables of the IMA standard. */
static const int16_t STEP_SIZES[89] = {
    7, 8, 9, 10, 11, 12, 13, 14, 16, 17, 19, 21, 23, 25, 28, 31, 34, 37, 41, 45, 50, 55, 60, 66, 73, 80,
    88, 97, 107, 118, 130, 143, 157, 173, 190, 209, 230, 253, 279, 307, 337, 371, 408, 449, 494, 544,
    598, 658, 724, 796, 876, 963, 1060, 1166, 1282, 1411, 1552, 1707, 1878, 2066, 2272, 2499, 2749,
    3024, 3327, 3660, 4026, 4428, 4871, 5358, 5894, 6484, 7132, 7845, 8630, 9493, 10442, 11487, 12635,
    13899, 15289, 16818, 18500, 20350, 22385, 24623, 27086, 29794, 32767,
};
static const int8_t INDEX_CHANGES[8] = {-1, -1, -1, -1, 2, 4, 6, 8};

/* Each packet starts from a state of its own, so that a listener can join a stream anywhere. */
struct packet {
    int16_t predicted, index;
    uint8_t codes[PACKET_SAMPLES / 2];
};

static struct packet packets[PACKETS];
static int16_t sound[PACKETS][PACKET_SAMPLES];
static uint32_t random_state;

static uint32_t next_random(void)
{
    return random_state = random_state * 1664525 + 1013904223;
}

/* Small magnitudes are the common ones, in about the proportions that keep the step size steady. */
static unsigned make_code(uint32_t phase)
{
    static const uint8_t MAGNITUDES[32] = {0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 2, 2,
                                           2, 2, 2, 2, 3, 3, 3, 3, 3, 3, 4, 4, 4, 5, 6, 7};
    uint32_t noise = next_random();
    return MAGNITUDES[noise >> 27] | ((phase + (noise << 5 >> 1)) >> 28 & 8);
}

/* A noisy tone in each packet. The codes are drawn directly, as encoding would cost more than decoding. */
static void make_packets(void)
{
    for (struct packet *packet = packets; packet < packets + PACKETS; packet++) {
        uint32_t phase = 0, pitch = 200000000 + (next_random() >> 4);
        packet->predicted = (int32_t)next_random() >> 20;
        packet->index = 20 + (next_random() >> 27);
        for (int i = 0; i < PACKET_SAMPLES / 2; i++, phase += 2 * pitch) {
            unsigned low_code = make_code(phase);
            packet->codes[i] = low_code | make_code(phase + pitch) << 4;
        }
    }
}

__attribute__((noinline)) void adpcm_decode(const struct packet *packet, int16_t *out)
{
    const uint8_t *in = packet->codes;
    int predicted = packet->predicted, index = packet->index, pair = 0;
    for (int i = 0; i < PACKET_SAMPLES; i++) {
        if (i & 1)
            pair >>= 4;
        else
            pair = *in++;
        int code = pair & 15;

        int step = STEP_SIZES[index];
        int change = step >> 3;
        if (code & 4)
            change += step;
        if (code & 2)
            change += step >> 1;
        if (code & 1)
            change += step >> 2;

        if (code & 8)
            predicted -= change;
        else
            predicted += change;
        if (predicted > INT16_MAX)
            predicted = INT16_MAX;
        else if (predicted < INT16_MIN)
            predicted = INT16_MIN;
        out[i] = predicted;

        index += INDEX_CHANGES[code & 7];
        if (index < 0)
            index = 0;
        else if (index > 88)
            index = 88;
    }
}

int main(int argc, char **argv)
{
    random_state = argc > 1 ? strtoul(argv[1], NULL, 10) : 1;
    int scale = argc > 2 ? atoi(argv[2]) : 1;
    uint32_t checksum = 0;
    for (int round = 0; round < scale; round++) {
        make_packets();
        for (int pass = 0; pass < PASSES; pass++)
            for (int p = 0; p < PACKETS; p++)
                adpcm_decode(&packets[p], sound[p]);
        for (int p = 0; p < PACKETS; p++)
            for (int i = 0; i < PACKET_SAMPLES; i++)
                checksum = checksum * 31 + sound[p][i];
    }
    printf("decoded %d samples, checksum %08lx\n", scale * PASSES * PACKETS * PACKET_SAMPLES, (unsigned long)checksum);
    return 0;
}
