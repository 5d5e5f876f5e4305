/* Conway's Game of Life on a torus, a byte to a cell. Arguments: [seed [scale]] */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { SIDE = 96, GENERATIONS = 20 };

/* A border all round repeats the opposite edge. */
typedef uint8_t board[SIDE + 2][SIDE + 2];

static board soup, boards[2];
static uint32_t random_state;

static uint32_t next_random(void)
{
    return random_state = random_state * 1664525 + 1013904223;
}

static void make_soup(void)
{
    for (int y = 1; y <= SIDE; y++)
        for (int x = 1; x <= SIDE; x++)
            soup[y][x] = next_random() >> 29 < 3;
}

static void wrap_edges(board cells)
{
    for (int y = 1; y <= SIDE; y++) {
        cells[y][0] = cells[y][SIDE];
        cells[y][SIDE + 1] = cells[y][1];
    }
    for (int x = 0; x <= SIDE + 1; x++) {
        cells[0][x] = cells[SIDE][x];
        cells[SIDE + 1][x] = cells[1][x];
    }
}

/* Returns the new population. */
__attribute__((noinline)) int life_step(board now, board next)
{
    int population = 0;
    for (int y = 1; y <= SIDE; y++) {
        const uint8_t *above = now[y - 1], *row = now[y], *below = now[y + 1];
        for (int x = 1; x <= SIDE; x++) {
            int neighbours = above[x - 1] + above[x] + above[x + 1] + row[x - 1] + row[x + 1] +
                             below[x - 1] + below[x] + below[x + 1];
            int alive = neighbours == 3 || (neighbours == 2 && row[x]);
            next[y][x] = alive;
            population += alive;
        }
    }
    return population;
}

int main(int argc, char **argv)
{
    random_state = argc > 1 ? strtoul(argv[1], NULL, 10) : 1;
    int scale = argc > 2 ? atoi(argv[2]) : 1;
    uint32_t checksum = 0;
    int population = 0;
    for (int round = 0; round < scale; round++) {
        board *now = &soup;
        make_soup();
        for (int generation = 0; generation < GENERATIONS; generation++) {
            board *next = &boards[generation % 2];
            wrap_edges(*now);
            population = life_step(*now, *next);
            now = next;
        }
        for (int y = 1; y <= SIDE; y++)
            for (int x = 1; x <= SIDE; x++)
                checksum = checksum * 31 + (*now)[y][x];
    }
    printf("population %d, checksum %08lx\n", population, (unsigned long)checksum);
    return 0;
}
