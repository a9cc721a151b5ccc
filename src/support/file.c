#include "support/file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { WAIT_MILLISECONDS = 20, SMALLEST_READ = 4096, LARGEST_READ = 4 << 20, MOST_LINKS = 40 };

_Noreturn static void fail(Scope *scope, const char *path, const char *action) {
    scope_fail(scope, STATUS_SYSTEM, "%s: cannot %s: %s", path, action, strerror(errno));
}

static void close_descriptor(void *descriptor) { (void)close(*(int *)descriptor); }

int file_own_descriptor(Scope *scope, int descriptor) {
    if (descriptor < 0) return descriptor;
    int *kept = scope_try_allocate(scope, 1, sizeof *kept);
    if (!kept) {
        close_descriptor(&descriptor);
        scope_fail_for_memory(scope);
    }
    *kept = descriptor;
    scope_defer(scope, close_descriptor, kept);
    return descriptor;
}

static bool is_ready(int descriptor, short events) {
    return poll(&(struct pollfd){.fd = descriptor, .events = events}, 1, WAIT_MILLISECONDS) > 0;
}

Text file_read_descriptor(Scope *scope, int descriptor, const char *name) {
    Text text = {0};
    struct stat status;
    if (fstat(descriptor, &status)) fail(scope, name, "read");
    if (S_ISREG(status.st_mode)) ARRAY_RESERVE(scope, text, (size_t)status.st_size + SMALLEST_READ);
    for (;;) {
        scope_poll(scope);
        if (!is_ready(descriptor, POLLIN)) continue;
        ARRAY_RESERVE(scope, text, text.count + SMALLEST_READ);
        const ssize_t got =
            read(descriptor, text.items + text.count, MINIMUM(text.capacity - text.count, LARGEST_READ));
        if (got == 0) break;
        if (got < 0 && errno != EINTR && errno != EAGAIN) fail(scope, name, "read");
        if (got > 0) text.count += (size_t)got;
    }
    text.items[text.count] = '\0';
    return text;
}

Text file_read(Scope *scope, const char *path) {
    Scope *inner = scope_open(scope);
    /* Without O_NONBLOCK, opening a named pipe would wait for its writer, deaf to any stop request. */
    const int descriptor = file_own_descriptor(inner, open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC));
    if (descriptor < 0) fail(scope, path, "open");
    const Text text = file_read_descriptor(scope, descriptor, path);
    scope_close(inner);
    return text;
}

static bool write_all(int descriptor, const char *bytes, size_t size) {
    for (size_t done = 0; done < size;) {
        const ssize_t written = write(descriptor, bytes + done, size - done);
        if (written >= 0) {
            done += (size_t)written;
        } else if (errno == EAGAIN) {
            (void)is_ready(descriptor, POLLOUT);
        } else if (errno != EINTR) {
            return false;
        }
    }
    return true;
}

void file_write_descriptor(Scope *scope, int descriptor, const char *name, const void *bytes, size_t size) {
    if (!write_all(descriptor, bytes, size)) fail(scope, name, "write");
}

const char *file_folder(Scope *scope, const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? text_copy(scope, path, (size_t)(slash + 1 - path)) : "./";
}

/* The number in a path such as /dev/fd/1, or -1. */
static int named_descriptor(const char *path) {
    static const char folders[][16] = {"/dev/fd/", "/proc/self/fd/"};
    for (size_t i = 0; i < LENGTH_OF(folders); i++) {
        if (strncmp(path, folders[i], strlen(folders[i])) != 0) continue;
        const char *digits = path + strlen(folders[i]);
        char *end = NULL;
        const long number = strtol(digits, &end, 10);
        if (end != digits && !*end && number >= 0 && number <= INT_MAX) return (int)number;
    }
    return -1;
}

/* Where the path leads, which need not exist yet. Stops at a descriptor's name. */
static const char *follow_links(Scope *scope, const char *path) {
    const char *target = path;
    char *link = NEW(scope, char, PATH_MAX);
    for (int i = 0; i < MOST_LINKS; i++) {
        const ssize_t length = readlink(target, link, PATH_MAX);
        if (length <= 0 || named_descriptor(target) >= 0) return target;
        target = text_format(scope, "%s%.*s", *link == '/' ? "" : file_folder(scope, target), (int)length, link);
    }
    errno = ELOOP;
    fail(scope, path, "write");
}

/* A new file in the folder; its path is left in `name`. Negative on failure. */
static int create_temporary(Scope *scope, const char *folder, mode_t mode, Text *name) {
    for (unsigned attempt = 0;; attempt++) {
        name->count = 0;
        text_print(scope, name, "%s.gatesat-%ld-%u", folder, (long)getpid(), attempt);
        const int descriptor = open(name->items, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
        if (descriptor >= 0 || errno != EEXIST) return descriptor;
    }
}

/* Only as far as allowed: most users cannot give a file away, and some file systems have no permissions. */
static void inherit_permissions(int descriptor, const struct stat *old) {
    const bool same_group =
        !fchown(descriptor, old->st_uid, old->st_gid) || !fchown(descriptor, (uid_t)-1, old->st_gid);
    (void)fchmod(descriptor, old->st_mode & (same_group ? 0777 : 0707));
}

/* Makes the new name durable. The file is already in place, so a folder that cannot be synchronised is no failure. */
static void synchronize_folder(const char *folder) {
    const int descriptor = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (descriptor < 0) return;
    (void)fsync(descriptor);
    (void)close(descriptor);
}

/* False, with errno set, on failure. Nothing unwinds while the temporary file exists. */
static bool replace_by_renaming(Scope *scope, const char *target, const struct stat *old, const void *bytes,
                                size_t size) {
    if (old && access(target, W_OK)) return false;
    const char *folder = file_folder(scope, target);
    Text temporary = {0};
    const int descriptor = create_temporary(scope, folder, old ? 0600 : 0666, &temporary);
    if (descriptor < 0) return false;
    if (old) inherit_permissions(descriptor, old);
    const bool written = write_all(descriptor, bytes, size) && (!fsync(descriptor) || errno == EINVAL);
    if (!close(descriptor) && written && !rename(temporary.items, target)) {
        synchronize_folder(folder);
        return true;
    }
    const int reason = errno;
    (void)unlink(temporary.items);
    errno = reason;
    return false;
}

static bool replace(Scope *scope, const char *path, const void *bytes, size_t size) {
    const char *target = follow_links(scope, path);
    if (named_descriptor(target) >= 0) return write_all(named_descriptor(target), bytes, size);
    struct stat old;
    if (stat(path, &old)) return errno == ENOENT && replace_by_renaming(scope, target, NULL, bytes, size);
    if (S_ISREG(old.st_mode)) return replace_by_renaming(scope, target, &old, bytes, size);
    const int descriptor = file_own_descriptor(scope, open(path, O_WRONLY | O_CLOEXEC));
    return descriptor >= 0 && write_all(descriptor, bytes, size);
}

void file_replace(Scope *scope, const char *path, const void *bytes, size_t size) {
    Scope *inner = scope_open(scope);
    if (!replace(inner, path, bytes, size)) fail(scope, path, "write");
    scope_close(inner);
}
