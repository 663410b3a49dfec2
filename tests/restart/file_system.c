/* Preloaded, this gives a local disk two habits of a cluster's file system. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#ifdef NO_FALLOCATE
int fallocate(int file, int mode, off_t offset, off_t length) {
    errno = EOPNOTSUPP;
    return -1;
}
#endif

#ifdef CACHED_LOOKUPS
/* As on another NFS client, a temporary name that rank 1 has opened keeps leading it to the same file. */
static struct {
    char *path;
    int file;
} cache[500];
static int cached;

int open(const char *path, int flags, ...) {
    int (*real)(const char *, int, ...) = dlsym(RTLD_NEXT, "open");
    va_list rest;
    va_start(rest, flags);
    mode_t mode = flags & O_CREAT ? va_arg(rest, mode_t) : 0;
    va_end(rest);
    const char *rank = getenv("OMPI_COMM_WORLD_RANK"), *end = strrchr(path, '.');
    if (!rank || strcmp(rank, "1") || !end || strcmp(end, ".tmp")) return real(path, flags, mode);
    for (int entry = 0; entry < cached; entry++) {
        if (strcmp(cache[entry].path, path)) continue;
        char same[40];
        snprintf(same, sizeof same, "/proc/self/fd/%d", cache[entry].file);
        return real(same, flags & ~(O_CREAT | O_EXCL));
    }
    int file = real(path, flags, mode);
    if (file >= 0 && cached < 500) {
        cache[cached].path = strdup(path);
        cache[cached++].file = dup(file);
        close(real("cache-was-used", O_CREAT | O_WRONLY, 0600));
    }
    return file;
}
#endif
