/*
 * Pairs of functions that compile to the same code. The argument chooses which one faults, and how it is reached.
 * With PART 1, 2 and 3 it is three units.
 */
#ifndef LINKAGE
#define LINKAGE
#endif
#define KEPT LINKAGE __attribute__((noinline))

struct Cat { int lives; };
#ifdef SAME_TYPES
#define Tank Cat
#define litres lives
#else
struct Tank { int litres; };
#endif

LINKAGE int feed_cat(struct Cat *, int), keep_cat(struct Cat *, int);
LINKAGE int fill_tank(struct Tank *, int), keep_tank(struct Tank *, int);

#if PART == 0 || PART == 1
KEPT int feed_cat(struct Cat *cat, int snacks) {
  return cat->lives += snacks; /* in feed_cat */
}
KEPT int keep_cat(struct Cat *cat, int days) {
  return feed_cat(cat, days) * 3; /* in keep_cat */
}
#endif

#if PART == 0 || PART == 2
KEPT int fill_tank(struct Tank *tank, int fuel) {

  return tank->litres += fuel; /* in fill_tank */
}
KEPT int keep_tank(struct Tank *tank, int weeks) {
  return fill_tank(tank, weeks) * 3; /* in keep_tank */
}
#endif

#if PART == 0 || PART == 3
struct Cat *volatile no_cat;
struct Tank *volatile no_tank;
int (*volatile chosen)(struct Tank *, int);

int main(int count, char **words) {
  if (words[1][0] == 'c') return keep_cat(no_cat, count + 5) + 1;
  if (words[1][0] == 't') return keep_tank(no_tank, count + 7) + 2;
#ifndef SAME_TYPES
  chosen = fill_tank;
#endif
  return chosen(no_tank, count) + 3;
}
#endif
