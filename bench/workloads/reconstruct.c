/* A video decoder's reconstruction: each pixel is its prediction plus a residual, held to 0..255. Arguments: [seed [scale]] */
#include "image.h"

enum { FRAMES = 12, SHIFT = 52 };

static image frames[2];
static _Alignas(4) int8_t residuals[PIXELS + FRAMES * SHIFT];

__attribute__((noipa)) void reconstruct(uint8_t *out, const uint8_t *predicted, const int8_t *residual, int count)
{
    for (int i = 0; i < count; i++) {
        int pixel = predicted[i] + residual[i];
        if (pixel < 0)
            pixel = 0;
        else if (pixel > 255)
            pixel = 255;
        out[i] = pixel;
    }
}

int main(int argc, char **argv)
{
    int scale = start(argc, argv, &frames[0]);
    for (unsigned i = 0; i < sizeof residuals; i++)
        residuals[i] = (int32_t)next_random() >> 26;
    for (int frame = 0; frame < FRAMES * scale; frame++)
        for (int row = 0; row < PIXELS; row += WIDTH)
            reconstruct(frames[~frame & 1].at + row, frames[frame & 1].at + row, residuals + row + frame % FRAMES * SHIFT, WIDTH);
    finish(&frames[0]);
    return 0;
}
