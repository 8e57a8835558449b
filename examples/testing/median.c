// An aggregator in C, with the sanitizers on:
//
//   cc -fsanitize=address,undefined -fno-sanitize-recover=all -o median median.c
//   valc test range.val -- ./median
//
// Put a call of your own code in place of `median`; `main` is the adapter.
#define _POSIX_C_SOURCE 200809L
#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int ascending(const void *first, const void *second) {
    uint64_t a = *(const uint64_t *)first, b = *(const uint64_t *)second;
    return (a > b) - (a < b);
}

static uint64_t median(uint64_t *reports, size_t count) {
    qsort(reports, count, sizeof *reports, ascending);
    uint64_t low = reports[(count - 1) / 2], high = reports[count / 2];
    return low + (high - low) / 2;
}

int main(void) {
    char *line = NULL;
    size_t room = 0;
    while (getline(&line, &room, stdin) > 0) {
        // A line is like [7,null,9,8], so each run of digits is a report.
        uint64_t *reports = malloc(strlen(line) * sizeof *reports);
        if (reports == NULL) return 1;
        size_t count = 0;
        for (char *at = line; *at != '\0';) {
            if (isdigit((unsigned char)*at)) reports[count++] = strtoull(at, &at, 10);
            else at++;
        }
        printf("%" PRIu64 "\n", median(reports, count));
        fflush(stdout);
        free(reports);
    }
    free(line);
    return 0;
}
