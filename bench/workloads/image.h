/* What the image workloads share: a picture with edges and noise, and a checksum. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { WIDTH = 256, HEIGHT = 48, PIXELS = WIDTH * HEIGHT };

typedef struct {
    _Alignas(4) uint8_t at[PIXELS];
} image;

static uint32_t random_state;

static inline uint32_t next_random(void)
{
    return random_state = random_state * 1664525 + 1013904223;
}

/* Returns the scale. */
static int start(int argc, char **argv, image *picture)
{
    random_state = argc > 1 ? strtoul(argv[1], NULL, 10) : 1;
    for (int i = 0; i < PIXELS; i++)
        picture->at[i] = ((i % WIDTH * 3 + i / WIDTH * 5) & 223) + (next_random() >> 27);
    return argc > 2 ? atoi(argv[2]) : 1;
}

static void finish(const image *picture)
{
    uint32_t checksum = 0;
    for (int i = 0; i < PIXELS; i++)
        checksum = checksum * 31 + picture->at[i];
    printf("checksum %08lx\n", (unsigned long)checksum);
}
