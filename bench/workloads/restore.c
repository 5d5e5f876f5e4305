/* Image restoration: each pixel is held between its left and right neighbours, which removes specks and keeps edges; then
 * it is averaged with the frame before. Arguments: [seed [scale]] */
#include "image.h"

enum { FRAMES = 10, SPECKS = 400 };

static image seen, frames[2];

__attribute__((noipa)) void restore(uint8_t *out, const uint8_t *row, const uint8_t *before, int count)
{
    for (int x = 1; x < count - 1; x++) {
        int left = row[x - 1], pixel = row[x], right = row[x + 1];
        int low = left < right ? left : right, high = left < right ? right : left;
        if (pixel < low)
            pixel = low;
        if (pixel > high)
            pixel = high;
        out[x] = (pixel + before[x] + 1) >> 1;
    }
}

int main(int argc, char **argv)
{
    int scale = start(argc, argv, &seen);
    for (int frame = 0; frame < FRAMES * scale; frame++) {
        for (int speck = 0; speck < SPECKS; speck++)
            seen.at[(next_random() >> 8) % PIXELS] ^= 128;
        for (int row = 0; row < PIXELS; row += WIDTH)
            restore(frames[~frame & 1].at + row, seen.at + row, frames[frame & 1].at + row, WIDTH);
    }
    finish(&frames[0]);
    return 0;
}
