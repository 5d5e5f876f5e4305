/* POSIX file descriptors, translated from picolibc's flags and structures to Linux's. */
#include <fcntl.h>
#include <limits.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "linux.h"

enum {
    LINUX_AT_FDCWD = -100,
    LINUX_AT_EMPTY_PATH = 0x1000,
    LINUX_STATX_BASIC_STATS = 0x7ff,
    LINUX_O_CREAT = 0x40,
    LINUX_O_EXCL = 0x80,
    LINUX_O_TRUNC = 0x200,
    LINUX_O_APPEND = 0x400,
    LINUX_O_LARGEFILE = 0x8000,
    LINUX_O_DIRECTORY = 0x10000,
    LINUX_O_NOFOLLOW = 0x20000,
};

struct linux_timestamp {
    int64_t seconds;
    uint32_t nanoseconds, padding;
};

struct linux_statx {
    uint32_t mask, block_size;
    uint64_t attributes;
    uint32_t links, uid, gid;
    uint16_t mode, padding;
    uint64_t inode, size, blocks, attributes_mask;
    struct linux_timestamp accessed, born, changed, modified;
    uint32_t rest[32];
};
_Static_assert(sizeof(struct linux_statx) == 256, "the kernel fills 256 bytes");

int __linux_open(const char *path, int flags, int mode)
{
    int translated = (flags & O_ACCMODE) | LINUX_O_LARGEFILE;
    if (flags & O_CREAT) translated |= LINUX_O_CREAT;
    if (flags & O_EXCL) translated |= LINUX_O_EXCL;
    if (flags & O_TRUNC) translated |= LINUX_O_TRUNC;
    if (flags & O_APPEND) translated |= LINUX_O_APPEND;
    if (flags & O_DIRECTORY) translated |= LINUX_O_DIRECTORY;
    if (flags & O_NOFOLLOW) translated |= LINUX_O_NOFOLLOW;
    return LINUX(LINUX_OPENAT, LINUX_AT_FDCWD, path, translated, mode, 0);
}

long __linux_lseek(int fd, long offset, int whence)
{
    int64_t position;
    if (LINUX(LINUX_LLSEEK, fd, offset < 0 ? -1 : 0, offset, &position, whence) < 0)
        return -1;
    if (position > LONG_MAX) {
        errno = EOVERFLOW;
        return -1;
    }
    return position;
}

REPLACEABLE int open(const char *path, int flags, ...)
{
    va_list rest;
    va_start(rest, flags);
    int mode = flags & O_CREAT ? va_arg(rest, int) : 0;
    va_end(rest);
    return __linux_open(path, flags, mode);
}

REPLACEABLE int creat(const char *path, mode_t mode)
{
    return __linux_open(path, O_WRONLY | O_CREAT | O_TRUNC, mode);
}

REPLACEABLE int close(int fd)
{
    return LINUX(LINUX_CLOSE, fd, 0, 0, 0, 0);
}

REPLACEABLE ssize_t read(int fd, void *buffer, size_t count)
{
    return LINUX(LINUX_READ, fd, buffer, count, 0, 0);
}

REPLACEABLE ssize_t write(int fd, const void *buffer, size_t count)
{
    return LINUX(LINUX_WRITE, fd, buffer, count, 0, 0);
}

REPLACEABLE off_t lseek(int fd, off_t offset, int whence)
{
    return __linux_lseek(fd, offset, whence);
}

REPLACEABLE int unlink(const char *path)
{
    return LINUX(LINUX_UNLINKAT, LINUX_AT_FDCWD, path, 0, 0, 0);
}

REPLACEABLE int rename(const char *from, const char *to)
{
    return LINUX(LINUX_RENAMEAT2, LINUX_AT_FDCWD, from, LINUX_AT_FDCWD, to, 0);
}

/* A program must do the same work wherever its output goes, or its timing would depend on the terminal. */
REPLACEABLE int isatty(int fd)
{
    (void)fd;
    errno = ENOTTY;
    return 0;
}

static struct timespec to_timespec(struct linux_timestamp stamp)
{
    return (struct timespec){.tv_sec = stamp.seconds, .tv_nsec = stamp.nanoseconds};
}

static int stat_at(int fd, const char *path, int flags, struct stat *status)
{
    struct linux_statx found;
    if (LINUX(LINUX_STATX, fd, path, flags, LINUX_STATX_BASIC_STATS, &found) < 0)
        return -1;
    *status = (struct stat){
        .st_ino = found.inode,
        .st_mode = found.mode,
        .st_nlink = found.links,
        .st_uid = found.uid,
        .st_gid = found.gid,
        .st_size = found.size,
        .st_blksize = found.block_size,
        .st_blocks = found.blocks,
        .st_atim = to_timespec(found.accessed),
        .st_mtim = to_timespec(found.modified),
        .st_ctim = to_timespec(found.changed),
    };
    return 0;
}

REPLACEABLE int stat(const char *path, struct stat *status)
{
    return stat_at(LINUX_AT_FDCWD, path, 0, status);
}

REPLACEABLE int fstat(int fd, struct stat *status)
{
    return stat_at(fd, "", LINUX_AT_EMPTY_PATH, status);
}
