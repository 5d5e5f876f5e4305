/* Jacobi relaxation on bytes: each inner point becomes the rounded mean of its four neighbours. Arguments: [seed [scale]] */
#include "image.h"

enum { SWEEPS = 10 };

static image grids[2];

__attribute__((noipa)) void relax(uint8_t *next, const uint8_t *now)
{
    for (int row = WIDTH; row < PIXELS - WIDTH; row += WIDTH)
        for (int i = row + 1; i < row + WIDTH - 1; i++)
            next[i] = (now[i - WIDTH] + now[i - 1] + now[i + 1] + now[i + WIDTH] + 2) >> 2;
}

int main(int argc, char **argv)
{
    int scale = start(argc, argv, &grids[0]);
    grids[1] = grids[0];
    for (int sweep = 0; sweep < SWEEPS * scale; sweep++)
        relax(grids[~sweep & 1].at, grids[sweep & 1].at);
    finish(&grids[0]);
    return 0;
}
