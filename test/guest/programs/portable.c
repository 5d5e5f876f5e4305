/* Plain C, whose output is the same whichever way it reaches its files. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

static unsigned state = 2463534242;
static _Thread_local int calls = 10;

static int compare(const void *a, const void *b)
{
    calls++;
    return *(const int *)a - *(const int *)b;
}

int main(int argc, char **argv)
{
    enum { COUNT = 2000 };
    int *numbers = realloc(malloc(8), 100 * COUNT), number;
    for (int i = 0; i < COUNT; i++) {
        state ^= state << 13, state ^= state >> 17, state ^= state << 5;
        numbers[i] = state >> 12;
    }
    qsort(numbers, COUNT, sizeof *numbers, compare);
    FILE *file = fopen("numbers", "w");
    for (int i = 0; i < COUNT; i += 100)
        fprintf(file, "%d\n", numbers[i]);
    fclose(file);
    double sum = 0;
    file = fopen("numbers", "r");
    fseek(file, 2, SEEK_SET);
    while (fscanf(file, "%d", &number) == 1)
        sum += number / 7.0;
    fclose(file);
    printf("%.6f, %d calls, removed %d\n", sum, calls, remove("numbers"));
    file = fopen("numbers", "r");
    printf("%d %d\n", file == NULL, errno == ENOENT);
    for (int i = 1; i < argc; i++)
        puts(argv[i]);
    return 7;
}
