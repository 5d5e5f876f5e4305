/*
 * The job of the two DNA workloads: the distance between sequences, where an insertion or a deletion costs 1, and so a
 * substitution 2. Arguments: [seed [scale]]
 */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { LENGTH = 496, PAIRS = 2 };

/* A base is 0 to 3. */
int dna_distance(const uint8_t *first, const uint8_t *second);

int main(int argc, char **argv)
{
    static uint8_t first[LENGTH], second[LENGTH];
    uint32_t state = argc > 1 ? strtoul(argv[1], NULL, 10) : 1, checksum = 0;
    int scale = argc > 2 ? atoi(argv[2]) : 1, distance = 0;
    for (int pair = 0; pair < PAIRS * scale; pair++) {
        /* The second is the first, three places on, with one base in four drawn again. */
        for (int i = 0; i < LENGTH; i++) {
            state = state * 1664525 + 1013904223;
            first[i] = state >> 30;
            second[(i + 3) % LENGTH] = state >> 28 & 3 ? first[i] : state >> 26 & 3;
        }
        distance = dna_distance(first, second);
        checksum = checksum * 31 + distance;
    }
    printf("distance %d, checksum %08lx\n", distance, (unsigned long)checksum);
    return 0;
}
