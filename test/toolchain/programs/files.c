/* Streams and descriptors. Any Linux C library gives the same results, so the assertions are the test. */
#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static unsigned char pattern[20000], copy[20000];

static void descriptors(void)
{
    struct stat status;
    char text[8] = "", long_name[300] = "";
    int fd = open("raw", O_RDWR | O_CREAT | O_EXCL, 0600);
    assert(write(fd, "abcdefgh", 8) == 8);
    assert(lseek(fd, -3, SEEK_END) == 5 && read(fd, text, 7) == 3 && strcmp(text, "fgh") == 0);
    assert(fstat(fd, &status) == 0 && status.st_size == 8 && S_ISREG(status.st_mode));
    assert((status.st_mode & 0777) == 0600 && status.st_mtime > 1000000000);
    assert(close(fd) == 0 && close(fd) == -1 && errno == EBADF);
    assert(open("raw", O_RDWR | O_CREAT | O_EXCL, 0600) == -1 && errno == EEXIST);
    assert(open("raw", O_RDONLY | O_DIRECTORY) == -1 && errno == ENOTDIR);
    assert(rename("raw", "moved") == 0 && stat("raw", &status) == -1 && errno == ENOENT);
    assert(unlink("moved") == 0 && !fopen("moved", "r") && errno == ENOENT);
    assert(stat(".", &status) == 0 && S_ISDIR(status.st_mode));
    memset(long_name, 'n', sizeof long_name - 1);
    assert(open(long_name, O_RDONLY) == -1 && errno == ENAMETOOLONG);
}

static void blocks(void)
{
    for (size_t i = 0; i < sizeof pattern; i++)
        pattern[i] = i * 7 + i / 256;
    FILE *file = fopen("blocks", "w+b");
    assert(fwrite(pattern, 1, 10, file) == 10 && fwrite(pattern + 10, 10, 999, file) == 999);
    for (int i = 10000; i < 20000; i++)
        assert(fputc(pattern[i], file) == pattern[i]);
    assert(ftell(file) == 20000);
    rewind(file);
    assert(fread(copy, 1, 3, file) == 3 && ungetc(copy[2], file) != EOF);
    assert(fread(copy + 2, 1, 19990, file) == 19990 && !feof(file));
    assert(fread(copy + 19992, 3, 5, file) == 2 && feof(file) && !ferror(file));
    assert(memcmp(copy, pattern, 19998) == 0);
    assert(fseek(file, 100, SEEK_SET) == 0 && getc(file) == pattern[100]);
    assert(fseek(file, 4, SEEK_CUR) == 0 && fputs("xy", file) >= 0 && fseek(file, -3, SEEK_CUR) == 0);
    assert(getc(file) == pattern[104] && getc(file) == 'x' && ftell(file) == 106);
    assert(fclose(file) == 0 && remove("blocks") == 0);
}

static void text(void)
{
    char line[16];
    int number;
    struct stat status;
    FILE *file = fopen("text", "w");
    fputs("123 rest\n", file);
    assert(fflush(NULL) == 0 && fstat(fileno(file), &status) == 0 && status.st_size == 9);
    assert(freopen("text", "a", file) == file && ftell(file) == 9 && fputs("last", file) >= 0);
    assert(freopen("text", "r", file) == file && fputc('x', file) == EOF);
    assert(fscanf(file, "%d", &number) == 1 && number == 123 && ftell(file) == 3);
    assert(fgets(line, sizeof line, file) && strcmp(line, " rest\n") == 0);
    assert(fgets(line, sizeof line, file) && strcmp(line, "last") == 0 && !fgets(line, sizeof line, file));
    assert(!fopen("text", "wx") && errno == EEXIST);
    fclose(file);
    file = tmpfile();
    assert(fprintf(file, "%d", 55) == 2 && fseek(file, 0, SEEK_SET) == 0);
    assert(fscanf(file, "%d", &number) == 1 && number == 55);
}

int main(void)
{
    FILE *left_open = fopen("left-open", "w");
    descriptors();
    blocks();
    text();
    fprintf(left_open, "flushed at exit");
    return 0;
}
