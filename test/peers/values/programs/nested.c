// GNU C's nested functions. `outer` is on the stack twice, and the call of `inner` belongs to the older one.
int level = -1, middle = -2, later = -3;
enum { STEP = -4 } global_step;
int *volatile hole;
#define KEPT __attribute__((noinline, noclone))

KEPT int outer(int depth, int (*older)(int)) {
  static int calls;
  volatile int level = 40 + depth;
  volatile enum { STEP = 6 } own_step = STEP;
  calls++;
  KEPT int nested(int step) {
    volatile int middle = step + 5;
    KEPT int inner(void) {
      *hole = 1;
      // middle => 12
      // calls => 2
      // STEP + 0 => 6
      // ::level => -1
      // later => -3
      // -O0: level => 41
      // -O0: depth => 1
      return level + middle + depth;
    }
    return inner() + 1;
  }
  volatile int later = 9;
  return (older ? older(7) : outer(depth + 1, nested)) + later;
}

int main(int count, char **words) { return outer(count, 0) + 1; }
