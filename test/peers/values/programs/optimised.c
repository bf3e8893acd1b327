/* Variables that an optimiser moves into registers, splits up, folds away or leaves to the caller. */
#include <stdlib.h>

#define CALLED __attribute__((noinline))

struct point { int x, y; };
struct mixed { long id; double weight; };
struct flags { unsigned low : 3; unsigned high : 9; short tail; };
typedef float four __attribute__((vector_size(16)));

volatile int *volatile nowhere;
volatile int seed = 5;
volatile double sink;
volatile four vector_sink;

static inline __attribute__((always_inline)) int store(const struct point *at, int scale) {
  const int bias = 100;
  *nowhere = at->x * scale + bias;
  return at->y;
}

CALLED int innermost(int count, double ratio, float gain, struct mixed item, four lanes) {
  struct point corner = {count + 1, count * 3};
  struct flags flags = {count & 7, count + 20, -2};
  long double precise = ratio * 3;
  double constant = 2.5;
  int result = store(&corner, 7);
  sink = sink * ratio + sink * gain + sink * item.weight + constant;
  sink = precise;
  vector_sink = lanes;
  return result + item.id + flags.low + flags.high + flags.tail;
}

CALLED int forgets(int passed, int unused, long kept) {
  int twice = passed * 2;
  struct mixed item = {kept, seed * 0.5};
  four lanes = {seed, 1, 2, -seed};
  return innermost(twice + seed, seed / 4.0, seed / 8.0f, item, lanes) + kept;
}

CALLED int relays(int passed) { return forgets(passed + 1, passed + 2, seed) + 1; }

CALLED int jumps(int passed) { return relays(passed * 3); }

static int compare(const void *left, const void *right) { return jumps(4) + *(const int *)left - *(const int *)right; }

int main(int argc, char **argv) {
  int numbers[] = {3, 1, 2};
  unsigned long long total = 0x100000000ull * seed;
  for (int i = 0; i < seed; i++) {
    char name[4] = {'a' + i, 'b', 'c'};
    total += name[0];
    if (i == 2) qsort(numbers, 3, sizeof *numbers, compare);
  }
  return total % 251 + numbers[0];
}

// in store:
// x86_64: scale => 7
// x86_64: bias => 100
// gcc x86_64: at->x => 32
// in innermost:
// x86_64: ratio => 1.25
// if kept: count => 31
// if kept: gain => 0.625
// if kept: corner.x => 32
// if kept: flags.low => 7
// if kept: flags.high => 51
// if kept: flags.tail => -2
// if kept: item.id => 5
// x86_64: item.weight => 2.5
// x86_64: constant => 2.5
// x86_64: lanes => {5, 1, 2, -5}
// in relays:
// gcc mipsel: passed => 12
// in forgets:
// gcc mipsel: unused => 14
// gcc x86_64: passed => 13
// gcc x86_64: twice => 26
// gcc x86_64: kept => 5
// if kept: item.id => 5
// in compare:
// if kept: *(int *)left => 1
// in main:
// if kept: name[0] => 99
// if kept: name[1] => 98
// if kept: name[2] => 99
// if kept: total => 21474836774
// i => 2
