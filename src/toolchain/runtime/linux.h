/* The Linux RV32 system calls that the runtime makes. */
#pragma once

#include <errno.h>

/* A program may have its own function called, say, `times` or `read`. It then replaces ours, without a clash. */
#define REPLACEABLE __attribute__((weak))

enum linux_call {
    LINUX_UNLINKAT = 35,
    LINUX_OPENAT = 56,
    LINUX_CLOSE = 57,
    LINUX_LLSEEK = 62,
    LINUX_READ = 63,
    LINUX_WRITE = 64,
    LINUX_EXIT_GROUP = 94,
    LINUX_BRK = 214,
    LINUX_RENAMEAT2 = 276,
    LINUX_STATX = 291,
    LINUX_CLOCK_GETTIME64 = 403,
};

/* Always inlined, so that the number of each call is a constant beside its ecall for whatever analyses the program. */
static inline __attribute__((always_inline)) long linux_raw(enum linux_call number, long a, long b, long c, long d,
                                                            long e)
{
    register long a0 __asm__("a0") = a;
    register long a1 __asm__("a1") = b;
    register long a2 __asm__("a2") = c;
    register long a3 __asm__("a3") = d;
    register long a4 __asm__("a4") = e;
    register long a7 __asm__("a7") = number;
    __asm__ volatile("ecall" : "+r"(a0) : "r"(a1), "r"(a2), "r"(a3), "r"(a4), "r"(a7) : "memory");
    return a0;
}

/* Turns the kernel's negative error number into picolibc's errno and a result of -1. */
long __linux_result(long result);

#define LINUX(number, a, b, c, d, e) \
    __linux_result(linux_raw(number, (long)(a), (long)(b), (long)(c), (long)(d), (long)(e)))

/* open and lseek under reserved names, for the streams, which must work even if the program replaces those. */
int __linux_open(const char *path, int flags, int mode);
long __linux_lseek(int fd, long offset, int whence);
