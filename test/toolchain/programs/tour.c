/* Uses a little of everything that differs between targets: thread-local data, libgcc, libm and the heap. */
#include <errno.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static _Thread_local volatile int preset = 41;
static _Thread_local _Alignas(64) volatile char zeroed[100];
static volatile int after_thread_data[8];

__attribute__((constructor(200))) static void second(void) { puts("constructor 2"); }
__attribute__((constructor(101))) static void first(void) { puts("constructor 1"); }
__attribute__((destructor(101))) static void last(void) { printf("destructor"); }
static void leaving(void) { puts("atexit"); }

int main(int argc, char **argv)
{
    atexit(leaving);
    printf("%d %s %s %s\n", argc, argv[1], argv[2], getenv("GREETING"));
    printf("%.4f %g %lld\n", sqrt(argc - 1), pow(10, -argc), 10000000000LL * argc / 7);

    int sum = 0;
    for (int i = 0; i < 100; i++)
        sum += zeroed[i], zeroed[i] = 1;
    for (int i = 0; i < 8; i++)
        sum += after_thread_data[i];
    volatile uintptr_t address = (uintptr_t)zeroed;
    strtol("99999999999", NULL, 10);
    printf("%d %d %d %d\n", ++preset, sum, (int)(address % 64), errno == ERANGE);

    char *text = strcpy(malloc(5), "heap");
    text = realloc(text, 1 << 20);
    text[(1 << 20) - 1] = 1;
    void *volatile too_much = malloc(0x7fffffff);
    printf("%s %d\n", text, !too_much && errno == ENOMEM);
    free(text);
    fprintf(stderr, "no newline %d", argc);
    return 7;
}
