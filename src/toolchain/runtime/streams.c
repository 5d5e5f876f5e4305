/*
 * Buffered streams beneath picolibc's printf, scanf and getc. picolibc 1.8 has its own, but keeps no list of them to
 * flush at exit, crashes on fflush(NULL), forgets a pushed-back character in ftell, drops a last line that has no
 * newline in fgets, and makes several calls for each byte of an fread.
 */
#include <fcntl.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "linux.h"

enum { BUFFER_BYTES = 4096 };

/* The buffer holds either input, from `next` to `filled`, or `pending` bytes of output; never both. */
struct stream {
    struct __file_ext base;
    int fd;
    int buffering;
    bool allocated;
    size_t next, filled, pending;
    unsigned char *buffer;
    struct stream *older;
};

static int put(char c, FILE *file);
static int get(FILE *file);
static int flush(FILE *file);
static int close_stream(FILE *file);
static __off_t seek(FILE *file, __off_t offset, int whence);
static int set_buffering(FILE *file, char *buffer, int mode, size_t size);

#define STREAM(fd_, access, buffering_, buffer_, older_)                                                     \
    {                                                                                                        \
        .base = {.cfile = {.file = {.flags = (access) | __SCLOSE | __SEXT, .put = put, .get = get, .flush = flush}, \
                           .close = close_stream},                                                           \
                 .seek = seek,                                                                               \
                 .setvbuf = set_buffering},                                                                  \
        .fd = (fd_), .buffering = (buffering_), .buffer = (buffer_), .older = (older_)                       \
    }

static unsigned char standard_buffers[3][BUFFER_BYTES] __attribute__((aligned(8)));
static struct stream standard_in = STREAM(0, __SRD, _IOFBF, standard_buffers[0], NULL);
static struct stream standard_error = STREAM(2, __SWR, _IOLBF, standard_buffers[2], &standard_in);
static struct stream standard_out = STREAM(1, __SWR, _IOFBF, standard_buffers[1], &standard_error);
static struct stream *newest = &standard_out;

REPLACEABLE FILE *const stdin = &standard_in.base.cfile.file;
REPLACEABLE FILE *const stdout = &standard_out.base.cfile.file;
REPLACEABLE FILE *const stderr = &standard_error.base.cfile.file;

static FILE *file_of(struct stream *stream)
{
    return &stream->base.cfile.file;
}

/* NULL for a FILE of another kind, such as one from fmemopen. */
static struct stream *stream_of(FILE *file)
{
    return file->flush == flush ? (struct stream *)file : NULL;
}

static size_t write_all(struct stream *stream, const unsigned char *bytes, size_t count)
{
    size_t done = 0;
    while (done < count) {
        long written = LINUX(LINUX_WRITE, stream->fd, bytes + done, count - done, 0, 0);
        if (written <= 0) {
            file_of(stream)->flags |= __SERR;
            break;
        }
        done += written;
    }
    return done;
}

static int write_pending(struct stream *stream)
{
    size_t count = stream->pending;
    stream->pending = 0;
    return write_all(stream, stream->buffer, count) == count ? 0 : EOF;
}

static long unread_bytes(struct stream *stream)
{
    return stream->filled - stream->next + (file_of(stream)->unget != 0);
}

static void forget_input(struct stream *stream)
{
    stream->next = stream->filled = 0;
    file_of(stream)->unget = 0;
}

/* Brings the descriptor to the stream's position. A pipe cannot take input back, so its stream keeps it. */
static int flush(FILE *file)
{
    struct stream *stream = (struct stream *)file;
    long unread = unread_bytes(stream);
    if (unread > 0 && __linux_lseek(stream->fd, -unread, SEEK_CUR) < 0)
        return 0;
    forget_input(stream);
    return write_pending(stream);
}

static void start_writing(struct stream *stream)
{
    if (stream->filled == 0)
        return;
    flush(file_of(stream));
    forget_input(stream);
}

static int put(char c, FILE *file)
{
    struct stream *stream = (struct stream *)file;
    start_writing(stream);
    stream->buffer[stream->pending++] = c;
    bool due = stream->buffering == _IONBF || (stream->buffering == _IOLBF && c == '\n');
    if ((due || stream->pending == BUFFER_BYTES) && write_pending(stream) < 0)
        return _FDEV_ERR;
    return (unsigned char)c;
}

/* Returns the number of bytes read, or else _FDEV_EOF or _FDEV_ERR. */
static long read_some(struct stream *stream, unsigned char *bytes, size_t count)
{
    /* A prompt must show before the program waits for its answer. */
    if (stream == &standard_in)
        write_pending(&standard_out);
    if (write_pending(stream) < 0)
        return _FDEV_ERR;
    long got = LINUX(LINUX_READ, stream->fd, bytes, count, 0, 0);
    return got > 0 ? got : got == 0 ? _FDEV_EOF : _FDEV_ERR;
}

static int get(FILE *file)
{
    struct stream *stream = (struct stream *)file;
    if (stream->next == stream->filled) {
        long got = read_some(stream, stream->buffer, stream->buffering == _IONBF ? 1 : BUFFER_BYTES);
        if (got < 0)
            return got;
        stream->next = 0;
        stream->filled = got;
    }
    return stream->buffer[stream->next++];
}

static __off_t seek(FILE *file, __off_t offset, int whence)
{
    struct stream *stream = (struct stream *)file;
    if (write_pending(stream) < 0)
        return -1;
    if (whence == SEEK_CUR)
        offset -= unread_bytes(stream);
    long position = __linux_lseek(stream->fd, offset, whence);
    if (position >= 0)
        forget_input(stream);
    return position;
}

/* The caller's buffer is only an offer (C11 7.21.5.6), and is declined. */
static int set_buffering(FILE *file, char *buffer, int mode, size_t size)
{
    (void)buffer, (void)size;
    if (mode != _IOFBF && mode != _IOLBF && mode != _IONBF)
        return EOF;
    ((struct stream *)file)->buffering = mode;
    return write_pending((struct stream *)file);
}

static int close_descriptor(struct stream *stream)
{
    int flushed = write_pending(stream);
    forget_input(stream);
    file_of(stream)->flags &= ~(__SRD | __SWR | __SERR | __SEOF);
    int closed = LINUX(LINUX_CLOSE, stream->fd, 0, 0, 0, 0);
    stream->fd = -1;
    return flushed < 0 || closed < 0 ? EOF : 0;
}

/* Set by the first fopen, so that a program without one does not link the allocator. */
static void (*release)(void *);

static int close_stream(FILE *file)
{
    struct stream *stream = (struct stream *)file;
    int result = close_descriptor(stream);
    if (stream->allocated) {
        struct stream **link = &newest;
        while (*link != stream)
            link = &(*link)->older;
        *link = stream->older;
        release(stream);
    }
    return result;
}

/* The flags of open for a mode of fopen, or -1. */
static int open_flags(const char *mode)
{
    if (*mode != 'r' && *mode != 'w' && *mode != 'a') {
        errno = EINVAL;
        return -1;
    }
    int flags = strchr(mode, '+') ? O_RDWR : *mode == 'r' ? O_RDONLY : O_WRONLY;
    if (*mode != 'r')
        flags |= O_CREAT | (*mode == 'w' ? O_TRUNC : O_APPEND) | (strchr(mode, 'x') ? O_EXCL : 0);
    return flags;
}

static FILE *attach(struct stream *stream, int fd, int flags)
{
    int access = flags & O_ACCMODE;
    stream->fd = fd;
    file_of(stream)->flags |= (access != O_WRONLY ? __SRD : 0) | (access != O_RDONLY ? __SWR : 0);
    if (access == O_WRONLY && flags & O_APPEND)
        __linux_lseek(fd, 0, SEEK_END);
    return file_of(stream);
}

static FILE *new_stream(int fd, int flags)
{
    struct stream *stream = malloc(sizeof *stream + BUFFER_BYTES);
    if (!stream)
        return NULL;
    *stream = (struct stream)STREAM(fd, 0, _IOFBF, (unsigned char *)(stream + 1), newest);
    stream->allocated = true;
    release = free;
    newest = stream;
    return attach(stream, fd, flags);
}

REPLACEABLE FILE *fdopen(int fd, const char *mode)
{
    int flags = open_flags(mode);
    return flags < 0 ? NULL : new_stream(fd, flags);
}

REPLACEABLE FILE *fopen(const char *path, const char *mode)
{
    int flags = open_flags(mode);
    int fd = flags < 0 ? -1 : __linux_open(path, flags, 0666);
    if (fd < 0)
        return NULL;
    FILE *file = new_stream(fd, flags);
    if (!file)
        linux_raw(LINUX_CLOSE, fd, 0, 0, 0, 0);
    return file;
}

REPLACEABLE FILE *freopen(const char *path, const char *mode, FILE *file)
{
    struct stream *stream = stream_of(file);
    int flags = open_flags(mode);
    if (!stream || flags < 0)
        return NULL;
    /* With no path, programs ask for binary mode, which is the only one. */
    if (!path)
        return file;
    close_descriptor(stream);
    int fd = __linux_open(path, flags, 0666);
    return fd < 0 ? NULL : attach(stream, fd, flags);
}

REPLACEABLE int fileno(FILE *file)
{
    if (stream_of(file))
        return stream_of(file)->fd;
    errno = EBADF;
    return -1;
}

static int flush_all(void)
{
    int result = 0;
    for (struct stream *stream = newest; stream; stream = stream->older)
        result |= write_pending(stream);
    return result;
}

REPLACEABLE int fflush(FILE *file)
{
    if (!file)
        return flush_all();
    return file->flush ? file->flush(file) : 0;
}

static void flush_at_exit(void)
{
    flush_all();
}

/* Priority 0 runs after every atexit function and every destructor, any of which may print. */
static void (*const last_destructor)(void) __attribute__((used, section(".fini_array.00000"))) = flush_at_exit;

REPLACEABLE int fgetpos(FILE *file, fpos_t *position)
{
    *position = ftell(file);
    return *position < 0 ? -1 : 0;
}

REPLACEABLE int fsetpos(FILE *file, fpos_t *position)
{
    return fseek(file, *position, SEEK_SET);
}

REPLACEABLE char *fgets(char *line, int size, FILE *file)
{
    int length = 0, c = 0;
    while (length < size - 1 && c != '\n' && (c = fgetc(file)) != EOF)
        line[length++] = c;
    if (size <= 0 || (c == EOF && (length == 0 || !feof(file))))
        return NULL;
    line[length] = '\0';
    return line;
}

REPLACEABLE size_t fread(void *items, size_t size, size_t count, FILE *file)
{
    struct stream *stream = file->flags & __SRD ? stream_of(file) : NULL;
    unsigned char *bytes = items;
    size_t total = size * count, done = 0;
    while (done < total) {
        size_t wanted = total - done;
        bool direct = stream && !file->unget;
        if (direct && stream->next < stream->filled) {
            size_t held = stream->filled - stream->next, taken = held < wanted ? held : wanted;
            memcpy(bytes + done, stream->buffer + stream->next, taken);
            stream->next += taken;
            done += taken;
        } else if (direct && wanted >= BUFFER_BYTES) {
            long got = read_some(stream, bytes + done, wanted);
            if (got < 0) {
                file->flags |= got == _FDEV_EOF ? __SEOF : __SERR;
                break;
            }
            done += got;
        } else {
            int c = fgetc(file);
            if (c == EOF)
                break;
            bytes[done++] = c;
        }
    }
    return total ? done / size : 0;
}

REPLACEABLE size_t fwrite(const void *items, size_t size, size_t count, FILE *file)
{
    struct stream *stream = file->flags & __SWR ? stream_of(file) : NULL;
    const unsigned char *bytes = items;
    size_t total = size * count, done = 0;
    if (total == 0)
        return 0;
    if (!stream) {
        while (done < total && fputc(bytes[done], file) != EOF)
            done++;
        return done / size;
    }
    start_writing(stream);
    if (stream->buffering == _IOFBF && total < BUFFER_BYTES - stream->pending) {
        memcpy(stream->buffer + stream->pending, bytes, total);
        stream->pending += total;
        return count;
    }
    return write_pending(stream) < 0 ? 0 : write_all(stream, bytes, total) / size;
}
