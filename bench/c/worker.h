/* The other end of bench/worker.py: reads the name of a side, runs it, prints cost and result. */
#ifndef WORKER_H
#define WORKER_H

#include <stdbool.h>

typedef struct {
    double cost;
    char result[64];
} sample;

typedef struct {
    const char *name;
    sample (*run)(void);
} side;

/* Until the end of the input. The last side has no name. */
int serve(const side *sides);

/* A sample whose result is a number. */
sample counted(double cost, long count);

double processor_seconds(void);
double elapsed_seconds(void);

/* Ends the program unless the condition holds. */
void require(bool condition, const char *what);

#endif
