/* The life of the process: main's arguments, the heap, errors, signals and the end. */
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "linux.h"

enum { OWN_PID = 1, LAST_SHARED_ERRNO = 34, MAX_ERRNO = 4095 };

extern char **environ;
int main(int argc, char **argv, char **envp);
void __libc_init_array(void);

_Noreturn void __run_main(long *stack)
{
    int argc = stack[0];
    char **argv = (char **)(stack + 1);
    environ = argv + argc + 1;
    __libc_init_array();
    exit(main(argc, argv, environ));
}

REPLACEABLE void _exit(int status)
{
    for (;;)
        linux_raw(LINUX_EXIT_GROUP, status, 0, 0, 0, 0);
}

static int errno_from_linux(int number)
{
    switch (number) {
    case 36: return ENAMETOOLONG;
    case 38: return ENOSYS;
    case 39: return ENOTEMPTY;
    case 40: return ELOOP;
    case 75: return EOVERFLOW;
    case 95: return EOPNOTSUPP;
    case 122: return EDQUOT;
    default: return number <= LAST_SHARED_ERRNO ? number : EIO;
    }
}

long __linux_result(long result)
{
    if (result >= 0 || result < -MAX_ERRNO)
        return result;
    errno = errno_from_linux(-result);
    return -1;
}

REPLACEABLE void *sbrk(ptrdiff_t increment)
{
    static unsigned long top;
    if (top == 0)
        top = linux_raw(LINUX_BRK, 0, 0, 0, 0, 0);
    unsigned long old = top, wanted = old + increment;
    int wraps = (increment < 0) != (wanted < old);
    /* brk reports failure by returning the old break. */
    if (wraps || (unsigned long)linux_raw(LINUX_BRK, wanted, 0, 0, 0, 0) != wanted) {
        errno = ENOMEM;
        return (void *)-1;
    }
    top = wanted;
    return (void *)old;
}

REPLACEABLE pid_t getpid(void)
{
    return OWN_PID;
}

/* abort, and raise for a signal with no handler, end here. The status is what a shell shows for such a death. */
REPLACEABLE int kill(pid_t pid, int signal)
{
    if (pid != OWN_PID) {
        errno = ESRCH;
        return -1;
    }
    if (signal == 0)
        return 0;
    /* stdout is buffered even on a terminal, and what led up to a failed assertion is worth seeing. */
    fflush(NULL);
    _exit(128 + signal);
}
