/* Clocks. picolibc builds time on gettimeofday, and clock on times. */
#include <stdint.h>
#include <sys/time.h>
#include <sys/times.h>
#include <time.h>

#include "linux.h"

enum linux_clock { LINUX_REALTIME, LINUX_MONOTONIC, LINUX_PROCESS_CPUTIME };

static int read_clock(enum linux_clock clock, struct timespec *now)
{
    struct {
        int64_t seconds, nanoseconds;
    } reading;
    if (LINUX(LINUX_CLOCK_GETTIME64, clock, &reading, 0, 0, 0) < 0)
        return -1;
    now->tv_sec = reading.seconds;
    now->tv_nsec = reading.nanoseconds;
    return 0;
}

REPLACEABLE int clock_gettime(clockid_t clock, struct timespec *now)
{
    switch (clock) {
    case CLOCK_REALTIME: return read_clock(LINUX_REALTIME, now);
    case CLOCK_MONOTONIC: return read_clock(LINUX_MONOTONIC, now);
    case CLOCK_PROCESS_CPUTIME_ID: return read_clock(LINUX_PROCESS_CPUTIME, now);
    default: errno = EINVAL; return -1;
    }
}

REPLACEABLE int gettimeofday(struct timeval *time, void *zone)
{
    struct timespec now;
    if (read_clock(LINUX_REALTIME, &now) < 0)
        return -1;
    if (time)
        *time = (struct timeval){.tv_sec = now.tv_sec, .tv_usec = now.tv_nsec / 1000};
    if (zone)
        *(struct timezone *)zone = (struct timezone){0};
    return 0;
}

REPLACEABLE clock_t times(struct tms *spent)
{
    struct timespec now;
    if (read_clock(LINUX_PROCESS_CPUTIME, &now) < 0)
        return -1;
    clock_t ticks = (clock_t)now.tv_sec * CLOCKS_PER_SEC + now.tv_nsec / (1000000000 / CLOCKS_PER_SEC);
    if (spent)
        *spent = (struct tms){.tms_utime = ticks};
    return ticks;
}
