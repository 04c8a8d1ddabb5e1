/* Stands in for a Pi 1-4's kernel and silicon beneath the compiled rpi_ws281x. Preload it.
 *
 * /dev/mem and /proc/cpuinfo become files in the folder that F5LED_SILICON names. The GPU's
 * mailbox hands out one address. The registers answer whenever the library sleeps.
 */
#define _GNU_SOURCE
#include <fcntl.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#define DMA_MEMORY 0x1000000
#define MAILBOX_CALL 0x6400 /* the low half of its ioctl's number */

/* From the start of the peripherals. */
#define DMA_10_STATUS 0x7a00
#define PCM_CLOCK 0x101098
#define PWM_CLOCK 0x1010a0
#define PCM_STATUS 0x203000
#define DMA_ACTIVE (1 << 0)
#define CLOCK_ENABLED (1 << 4)
#define CLOCK_BUSY (1 << 7)
#define PCM_EMPTY (1 << 21)

static const off_t peripherals[] = {0x3f000000, 0xfe000000};

static int open_file(const char *path, int flags, int mode) {
    char own[4096];
    const char *name = NULL;
    if (!strcmp(path, "/dev/mem") || !strcmp(path, "/dev/vcio"))
        name = "memory";
    if (!strcmp(path, "/proc/cpuinfo"))
        name = "cpuinfo";
    if (!strcmp(path, "/proc/device-tree/system/linux,revision"))
        name = "revision";
    if (name) {
        snprintf(own, sizeof own, "%s/%s", getenv("F5LED_SILICON"), name);
        path = own;
        flags &= ~O_SYNC;
    }
    return syscall(SYS_openat, AT_FDCWD, path, flags, mode);
}

int open(const char *path, int flags, ...) {
    va_list rest;
    va_start(rest, flags);
    int mode = va_arg(rest, int);
    va_end(rest);
    return open_file(path, flags, mode);
}

int open64(const char *path, int flags, ...) __attribute__((alias("open")));

int __open_2(const char *path, int flags) { return open_file(path, flags, 0); }

/* Nothing in these tests opens a stream for writing. */
FILE *fopen(const char *path, const char *mode) {
    int descriptor = open_file(path, O_RDONLY, 0);
    return descriptor < 0 ? NULL : fdopen(descriptor, mode);
}

int ioctl(int descriptor, unsigned long request, uint32_t *message) {
    if ((request & 0xffff) != MAILBOX_CALL)
        return syscall(SYS_ioctl, descriptor, request, message);
    message[5] = DMA_MEMORY; /* the answer to "allocate" and to "lock" alike */
    return 0;
}

static void change(int memory, off_t address, uint32_t needed, uint32_t set, uint32_t cleared) {
    uint32_t value = 0;
    if (pread(memory, &value, 4, address) == 4 && (value & needed) == needed) {
        value = (value | set) & ~cleared;
        if (pwrite(memory, &value, 4, address) != 4)
            abort();
    }
}

int usleep(useconds_t microseconds) {
    int memory = open_file("/dev/mem", O_RDWR, 0);
    for (int i = 0; i < 2; i++) {
        change(memory, peripherals[i] + PWM_CLOCK, CLOCK_ENABLED, CLOCK_BUSY, 0);
        change(memory, peripherals[i] + PCM_CLOCK, CLOCK_ENABLED, CLOCK_BUSY, 0);
        change(memory, peripherals[i] + DMA_10_STATUS, 0, 0, DMA_ACTIVE);
        change(memory, peripherals[i] + PCM_STATUS, 0, PCM_EMPTY, 0);
    }
    return close(memory);
}
