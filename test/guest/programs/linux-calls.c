/* The calls that a C library for Linux makes. It prints only what every Linux gives, so QEMU can judge it. */
#include <stdint.h>
#include <stdio.h>
#include <string.h>

enum { CWD = -100, PAGE = 4096, READ = 1, WRITE = 2, PRIVATE = 2, FIXED = 0x10, ANONYMOUS = 0x20 };
enum { RDWR = 2, CREAT = 0x40, APPEND = 0x400, CLOEXEC = 0x80000, REMOVEDIR = 0x200 };
enum { EXCL = 0x80, NONBLOCK = 0x800, DIRECTORY = 0x10000 };
enum {
    GETCWD = 17, DUP = 23, DUP3, FCNTL, IOCTL = 29, MKDIRAT = 34, UNLINKAT, FTRUNCATE = 46, OPENAT = 56, CLOSE,
    SYS_READ = 63, SYS_WRITE, PREAD = 67, PWRITE, PREADV, PWRITEV, READLINKAT = 78, FSYNC = 82, SET_TID_ADDRESS = 96,
    TKILL = 130, SIGALTSTACK = 132, SIGACTION = 134, SIGPROCMASK, TIMES = 153, UNAME = 160, GETRUSAGE = 165, UMASK,
    GETTID = 178, MUNMAP = 215, MREMAP, MMAP = 222, MPROTECT = 226, MSYNC, MADVISE = 233, GETRANDOM = 278,
    CLOCK_GETTIME = 403, CLOCK_NANOSLEEP = 407, FUTEX = 422, LLSEEK = 62, FADVISE = 223, RENAMEAT2 = 276, STATX = 291,
    CLOCK_GETRES = 406, FACCESSAT2 = 439,
};

static long call(long number, long a, long b, long c, long d, long e, long f)
{
    register long a0 __asm__("a0") = a, a1 __asm__("a1") = b, a2 __asm__("a2") = c, a3 __asm__("a3") = d;
    register long a4 __asm__("a4") = e, a5 __asm__("a5") = f, a7 __asm__("a7") = number;
    __asm__ volatile("ecall" : "+r"(a0) : "r"(a1), "r"(a2), "r"(a3), "r"(a4), "r"(a5), "r"(a7) : "memory");
    return a0;
}

#define SIX(n, a, b, c, d, e, f, ...) call(n, (long)(a), (long)(b), (long)(c), (long)(d), (long)(e), (long)(f))
#define CALL(...) SIX(__VA_ARGS__, 0, 0, 0, 0, 0, 0)
#define SHOW(expression) printf("%s = %ld\n", #expression, (long)(expression))
#define TRY(...) printf("%s = %ld\n", #__VA_ARGS__, CALL(__VA_ARGS__))

static char text[4096];

static char *map(long bytes)
{
    return (char *)CALL(MMAP, 0, bytes, READ | WRITE, PRIVATE | ANONYMOUS, -1);
}

/* Its own thread-local data, found as a C library finds it. */
static _Thread_local volatile int thread_local_word = 1234567;

static void auxiliary_vector(char **environment)
{
    uint32_t values[32] = {0};
    while (*environment)
        environment++;
    for (uint32_t *entry = (uint32_t *)(environment + 1); entry[0] != 0; entry += 2) {
        if (entry[0] < 32) values[entry[0]] = entry[1];
    }
    printf("header bytes %lu, page %lu, entry %lx, ticks %lu\n", values[4], values[6], values[9], values[17]);
    SHOW(values[25] != 0);
    for (uint32_t i = 0, *header = (uint32_t *)values[3]; i < values[5]; i++, header += 8) {
        if (header[0] == 7) printf("thread-local %d %d\n", *(int *)header[2], thread_local_word);
    }
}

static void mappings(void)
{
    char *block = map(4 * PAGE);
    SHOW((long)block % PAGE + block[0] + block[4 * PAGE - 1]);
    memset(block, 7, 4 * PAGE);
    TRY(MPROTECT, block, PAGE, 0);
    TRY(GETCWD, block, PAGE);
    TRY(MPROTECT, block, PAGE, READ | WRITE);
    SHOW(block[9]);
    TRY(MADVISE, block + PAGE, PAGE, 4);
    SHOW(block[PAGE] + 10 * block[2 * PAGE]);
    SHOW(CALL(MMAP, block + 2 * PAGE, PAGE, READ | WRITE, PRIVATE | ANONYMOUS | FIXED, -1) - (long)block);
    SHOW(block[2 * PAGE] + 10 * block[3 * PAGE]);
    char *grown = (char *)CALL(MREMAP, block, PAGE, 300 * PAGE, 1);
    SHOW(grown[9] + 10 * grown[299 * PAGE] + 100 * (grown != block));
    SHOW(CALL(MREMAP, grown, 300 * PAGE, PAGE) - (long)grown);
    TRY(MSYNC, grown, PAGE, 1);
    TRY(MUNMAP, grown, PAGE);
    TRY(MUNMAP, grown + 1, PAGE);
    TRY(MMAP, 0, 0, READ, PRIVATE | ANONYMOUS, -1);
    TRY(MMAP, 0, 0xf0000000, READ, PRIVATE | ANONYMOUS, -1);
    TRY(MMAP, 0, PAGE, READ, PRIVATE, 77);
}

/* Blocks come, grow and go at random. Two that overlapped, or a page that was not cleared, would change the sum. */
static void churn(void)
{
    static struct { uint32_t *words; long pages; } blocks[24];
    uint32_t state = 1, sum = 0;
    for (uint32_t turn = 1; turn < 600; turn++) {
        state = state * 1664525 + 1013904223;
        __typeof__(&*blocks) block = &blocks[(state >> 8) % 24];
        long pages = 1 + (state >> 20) % 9;
        if (block->words && state >> 31) {
            block->words = (uint32_t *)CALL(MREMAP, block->words, block->pages * PAGE, pages * PAGE, 1);
        } else {
            if (block->words) CALL(MUNMAP, block->words, block->pages * PAGE);
            block->words = (uint32_t *)map(pages * PAGE);
        }
        block->pages = pages;
        for (long page = 0; page < pages; page++) {
            sum = (sum << 5) + (sum >> 7 ^ block->words[page * PAGE / 4]);
            block->words[page * PAGE / 4] = turn;
        }
    }
    SHOW(sum);
}

static void descriptors(void)
{
    long fd = CALL(OPENAT, CWD, "file", RDWR | CREAT | CLOEXEC, 0644), copy = CALL(DUP, fd);
    long vector[] = {(long)text, 2, (long)text + 2, 3};
    TRY(SYS_WRITE, fd, "abcdefgh", 8);
    TRY(PWRITE, fd, "XY", 2, 2);
    TRY(PREADV, fd, vector, 2, 1);
    TRY(PWRITEV, fd, vector, 2, 12);
    TRY(PREAD, fd, text, 1, -1, -1);
    TRY(FCNTL, fd, 1);
    TRY(FCNTL, copy, 1);
    TRY(FCNTL, fd, 0, 40);
    TRY(DUP3, fd, 40, CLOEXEC);
    TRY(DUP3, fd, fd);
    TRY(IOCTL, fd, 0x5413, text);
    TRY(CLOSE, fd);
    TRY(SYS_WRITE, copy, "i", 1);
    TRY(FTRUNCATE, copy, 14);
    TRY(FTRUNCATE, copy, 16);
    TRY(FCNTL, copy, 4, APPEND);
    SHOW(CALL(FCNTL, 40, 3) & (APPEND | 3));
    TRY(SYS_WRITE, 40, "end", 3);
    TRY(FSYNC, 40);
    TRY(UNLINKAT, CWD, "file");
    TRY(CLOSE, copy);
    char *mapped = (char *)CALL(MMAP, 0, 100, READ | WRITE, PRIVATE, 40);
    mapped[0] = '!';
    TRY(PREAD, 40, text, 100, 0);
    for (int i = 0; i < 19; i++)
        printf("%02x%02x ", mapped[i], text[i]);
    SHOW(mapped[19]);
}

static void folders(void)
{
    TRY(MKDIRAT, CWD, "made/", 0755);
    TRY(MKDIRAT, CWD, "made", 0755);
    TRY(MKDIRAT, CWD, "absent/made", 0755);
    TRY(CLOSE, CALL(OPENAT, CWD, "made/file", RDWR | CREAT, 0644));
    TRY(READLINKAT, CWD, "made/file", text, 9);
    TRY(UNLINKAT, CWD, "made", REMOVEDIR);
    TRY(UNLINKAT, CWD, "made/file", REMOVEDIR);
    TRY(UNLINKAT, CWD, "made/file");
    TRY(UNLINKAT, CWD, "made", REMOVEDIR);
    TRY(OPENAT, CWD, "made/file", RDWR | CREAT, 0644);
    TRY(READLINKAT, CWD, "link", text, 4);
    printf("%.4s\n", text);
    TRY(GETCWD, text, 2);
    TRY(GETCWD, text, sizeof text);
    puts(text);
}

static void process(void)
{
    long word = 5, ignore[4] = {1}, old[4] = {9}, stack[3];
    uint64_t set = 1 << (10 - 1), before;
    int64_t start[2], end[2], nap[2] = {0, 3000000};
    SHOW(CALL(SET_TID_ADDRESS, &word) == CALL(GETTID, 0));
    TRY(SIGPROCMASK, 0, &set, 0, 8);
    TRY(TKILL, CALL(GETTID, 0), 10);
    TRY(SIGACTION, 10, ignore, old, 8);
    SHOW(old[0]);
    TRY(SIGPROCMASK, 1, &set, &before, 8);
    SHOW(before & set);
    TRY(SIGACTION, 9, ignore, 0, 8);
    TRY(TKILL, CALL(GETTID, 0), 17);
    TRY(SIGALTSTACK, 0, stack);
    SHOW(stack[1]);
    TRY(FUTEX, &word, 1, 1);
    TRY(FUTEX, &word, 0, 6);
    TRY(FUTEX, &word, 0, 5, nap);
    CALL(CLOCK_GETTIME, 1, start);
    TRY(CLOCK_NANOSLEEP, 1, 0, nap);
    CALL(CLOCK_GETTIME, 1, end);
    SHOW((end[0] - start[0]) * 1000000000 + end[1] - start[1] >= nap[1]);
    SHOW(CALL(TIMES, text) != -1);
    TRY(GETRUSAGE, 0, text);
    TRY(GETRANDOM, text, 100);
    SHOW(memcmp(text, text + 50, 50) != 0);
    TRY(UNAME, text);
    printf("%s %s\n", text, text + 4 * 65);
    CALL(UMASK, 027);
    TRY(UMASK, 022);
}

/* Rarer commands and flags, and the errors for bad ones. */
static void corners(void)
{
    long fd = CALL(OPENAT, CWD, "corner", RDWR | CREAT, 0644), word[4] = {0};
    CALL(SYS_WRITE, fd, "abcdefgh", 8);
    for (int command = 5; command <= 14; command += command == 7 ? 5 : 1) {
        short lock[16] = {1};
        TRY(FCNTL, fd, command, lock);
        SHOW(lock[0]);
    }
    TRY(FCNTL, fd, 13, 0);
    TRY(FCNTL, fd, 4, NONBLOCK);
    SHOW(CALL(FCNTL, fd, 3) & 07777);
    for (int whence = 5; whence >= 3; whence--) {
        TRY(LLSEEK, fd, 0, 8, word, whence);
        TRY(LLSEEK, fd, 0, 2, word, whence);
        SHOW(word[0]);
    }
    TRY(IOCTL, fd, 0x541b, word);
    SHOW(word[0]);
    TRY(IOCTL, fd, 0x5451);
    TRY(FCNTL, fd, 1);
    TRY(FADVISE, fd, 0, 0, 0, 0, 99);
    TRY(SYS_WRITE, CALL(OPENAT, CWD, "/dev/null", 0), "a", 1);
    TRY(SYS_READ, CALL(OPENAT, CWD, "/dev/null", 1), text, 1);
    TRY(OPENAT, CWD, "/dev/null", DIRECTORY);
    TRY(OPENAT, CWD, "/dev/null", CREAT | EXCL | RDWR);
    TRY(OPENAT, CWD, "corner/", CREAT | RDWR);
    TRY(SYS_READ, CALL(OPENAT, CWD, ".", DIRECTORY), text, 0);
    TRY(STATX, CWD, "corner", 1, 0x7ff, text);
    TRY(FACCESSAT2, CWD, "corner", 0, 1);
    TRY(FACCESSAT2, CWD, "link", 0, 0x100);
    TRY(FACCESSAT2, CWD, "link", 0, 0);
    TRY(MKDIRAT, CWD, "made", 0755);
    TRY(RENAMEAT2, CWD, "made", CWD, "corner");
    TRY(UNLINKAT, CWD, "made/.", REMOVEDIR);
    TRY(UNLINKAT, CWD, "made", REMOVEDIR);
    TRY(UNLINKAT, CWD, "corner");

    char *from = map(2 * PAGE), *to = map(3 * PAGE), *shared = (char *)CALL(MMAP, 0, PAGE, READ | WRITE, 1 | ANONYMOUS, -1);
    from[0] = shared[0] = to[2 * PAGE] = 5;
    TRY(MPROTECT, from, 1, READ | WRITE | 8);
    TRY(MSYNC, from, PAGE, 5);
    TRY(MSYNC, from, PAGE, 8);
    SHOW(CALL(MREMAP, from, 2 * PAGE, 3 * PAGE, 3, to) - (long)to);
    SHOW(to[0] + 10 * to[2 * PAGE]);
    SHOW(CALL(MREMAP, to, 3 * PAGE, PAGE, 3, from) - (long)from);
    SHOW(from[0]);
    TRY(MADVISE, shared, PAGE, 4);
    SHOW(shared[0]);

    int64_t start[2], end[2], nap[2] = {0, 50000000};
    for (int clock = -6; clock <= 12; clock += 4)
        TRY(CLOCK_GETTIME, clock, start);
    TRY(CLOCK_GETRES, 99, 0);
    TRY(CLOCK_NANOSLEEP, 99, 0, nap);
    CALL(CLOCK_GETTIME, 3, start);
    CALL(CLOCK_NANOSLEEP, 1, 0, nap);
    CALL(CLOCK_GETTIME, 3, end);
    SHOW((end[0] - start[0]) * 1000000000 + end[1] - start[1] >= nap[1]);

    long small[3] = {(long)text, 0, 16}, odd[3] = {(long)text, 77, 4096}, ignore[4] = {1}, usual[4] = {0};
    uint64_t set = 1 << (12 - 1);
    TRY(GETRANDOM, text, 4, 64);
    TRY(TKILL, 0, 0);
    TRY(SIGALTSTACK, small, 0);
    TRY(SIGALTSTACK, odd, 0);
    TRY(FUTEX, (char *)word + 1, 1, 1);
    TRY(FUTEX, word, 3, 1, 1, word + 1);
    /* To ignore a signal drops one that is pending. */
    CALL(SIGPROCMASK, 0, &set, 0, 8);
    CALL(TKILL, CALL(GETTID, 0), 12);
    CALL(SIGACTION, 12, ignore, 0, 8);
    CALL(SIGACTION, 12, usual, 0, 8);
    TRY(SIGPROCMASK, 1, &set, 0, 8);
}

int main(int argc, char **argv, char **environment)
{
    auxiliary_vector(environment);
    mappings();
    churn();
    descriptors();
    folders();
    process();
    corners();
    return 5;
}
