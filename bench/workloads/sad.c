/* Motion estimation: a full search for the least sum of absolute differences. Arguments: [seed [scale]] */
#include <limits.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { WIDTH = 96, HEIGHT = 64, BLOCK = 16, RANGE = 5 };
enum { PADDED_WIDTH = WIDTH + 2 * RANGE, PADDED_HEIGHT = HEIGHT + 2 * RANGE };

struct match {
    int dx, dy, cost;
};

static uint8_t reference[PADDED_HEIGHT][PADDED_WIDTH];
static uint8_t current[HEIGHT][WIDTH];
static uint32_t random_state;

static uint32_t next_random(void)
{
    return random_state = random_state * 1664525 + 1013904223;
}

/* Patches of even brightness with soft edges and a fine grain. */
static void make_reference(void)
{
    uint8_t patches[PADDED_WIDTH / 13 + 1];
    for (int y = 0; y < PADDED_HEIGHT; y++) {
        if (y % 11 == 0)
            for (size_t i = 0; i < sizeof patches; i++)
                patches[i] = 48 + (next_random() >> 25);
        const uint8_t *above = reference[y > 0 ? y - 1 : 0];
        int left = patches[0];
        for (int x = 0; x < PADDED_WIDTH; x++) {
            int grain = (int32_t)next_random() >> 28;
            reference[y][x] = left = (left + above[x] + 2 * patches[x / 13]) / 4u + grain;
        }
    }
}

/* Each block of the next frame has moved its own way, and the camera adds noise. */
static void make_current(void)
{
    for (int top = 0; top < HEIGHT; top += BLOCK) {
        for (int left = 0; left < WIDTH; left += BLOCK) {
            int dx = (next_random() >> 16) % (2 * RANGE + 1);
            int dy = (next_random() >> 16) % (2 * RANGE + 1);
            for (int y = top; y < top + BLOCK; y++)
                for (int x = left; x < left + BLOCK; x++)
                    current[y][x] = reference[y + dy][x + dx] + (next_random() >> 28);
        }
    }
}

/* Gives up after any row that brings the sum to `limit`, since the candidate has then lost. */
__attribute__((noinline)) int block_sad(const uint8_t *block, const uint8_t *candidate, int limit)
{
    int sum = 0;
    for (int y = 0; y < BLOCK && sum < limit; y++) {
        for (int x = 0; x < BLOCK; x += 4) {
            sum += abs(block[x] - candidate[x]) + abs(block[x + 1] - candidate[x + 1]);
            sum += abs(block[x + 2] - candidate[x + 2]) + abs(block[x + 3] - candidate[x + 3]);
        }
        block += WIDTH;
        candidate += PADDED_WIDTH;
    }
    return sum;
}

__attribute__((noinline)) struct match full_search(int left, int top)
{
    struct match best = {0, 0, INT_MAX};
    for (int dy = -RANGE; dy <= RANGE; dy++) {
        for (int dx = -RANGE; dx <= RANGE; dx++) {
            int cost = block_sad(&current[top][left], &reference[top + RANGE + dy][left + RANGE + dx], best.cost);
            if (cost < best.cost)
                best = (struct match){dx, dy, cost};
        }
    }
    return best;
}

int main(int argc, char **argv)
{
    random_state = argc > 1 ? strtoul(argv[1], NULL, 10) : 1;
    int scale = argc > 2 ? atoi(argv[2]) : 1;
    uint32_t checksum = 0, total = 0;
    for (int round = 0; round < scale; round++) {
        make_reference();
        make_current();
        for (int top = 0; top < HEIGHT; top += BLOCK) {
            for (int left = 0; left < WIDTH; left += BLOCK) {
                struct match best = full_search(left, top);
                total += best.cost;
                checksum = (checksum * 31 + best.dx) * 31 + best.dy;
            }
        }
    }
    printf("total difference %lu, checksum %08lx\n", (unsigned long)total, (unsigned long)checksum);
    return 0;
}
