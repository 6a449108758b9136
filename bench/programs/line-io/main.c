// A filter that reads, splits, parses and formats each line of its input.

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char SPACES[] = " \t\r\n";

static bool next_number(long *number) {
    char *field = strtok(NULL, SPACES);
    if (!field) {
        return false;
    }
    char *end;
    *number = strtol(field, &end, 10);
    return *end == '\0';
}

int main(void) {
    char *line = NULL;
    size_t capacity = 0;
    long total = 0;
    for (long number = 1; getline(&line, &capacity, stdin) >= 0; number++) {
        char *item = strtok(line, SPACES);
        long quantity, price;
        if (!item || !next_number(&quantity) || !next_number(&price) || strtok(NULL, SPACES)) {
            fprintf(stderr, "line %ld: expected an item and two numbers\n", number);
            free(line);
            return 1;
        }
        long cents = quantity * price;
        total += cents;
        printf("%ld %-8s %ld.%02ld\n", number, item, cents / 100, cents % 100);
    }
    printf("total %ld\n", total);
    free(line);
}
