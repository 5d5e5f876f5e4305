/* DNA comparison by the usual dynamic program, a cell at a time. */
#include "dna.h"

__attribute__((noinline)) int dna_distance(const uint8_t *first, const uint8_t *second)
{
    static int row[LENGTH + 1];
    for (int j = 0; j <= LENGTH; j++)
        row[j] = j;
    for (int i = 0; i < LENGTH; i++) {
        int diagonal = i, left = i + 1;
        for (int j = 1; j <= LENGTH; j++) {
            int above = row[j];
            left = first[i] == second[j - 1] ? diagonal : 1 + (above < left ? above : left);
            row[j] = left;
            diagonal = above;
        }
    }
    return row[LENGTH];
}
