/* Has variables named as commands are, a structure with holes, and a second thread. */
#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>

struct point { char tag; double east; int north; };
typedef struct shape {
  unsigned ready : 1;
  int delta : 9;
  struct point corner;
  char name[3];
  int (*area)(struct shape *);
  char last;
} shape;
enum colour { RED, GREEN = 5, BLUE };

int table[6] = {0x11, -2, 0x33, 0x5eed1e55, 0x33, 0x5eed1e55};
double reals[2] = {1.5, -0.25};
const char *greeting = "good\tday";
shape square, *chosen = &square;
enum colour colour = GREEN;
char large[3 << 20] = {[4094] = 'e', 'd', 'g', 'e', [(2 << 20) - 4098] = 'e', 'd', 'g', 'e'};
static pthread_barrier_t started;

static void *idle(void *unused) {
  pthread_barrier_wait(&started);
  for (;;) pause();
}

int inner(int x, int *outer) {
  int a[2] = {7, 9}, *p = a, f = 3;
  if (x > 255) abort();
  return *(volatile int *)8 + *p + *outer + f;
}

int main(void) {
  int depth = 41;
  pthread_t other;
  pthread_barrier_init(&started, 0, 2);
  pthread_create(&other, 0, idle, 0);
  pthread_barrier_wait(&started);
  return inner(255, &depth) + depth;
}
