#define WIDTH 3
#define DEPTH 4
static int inside(int *pointer) {
  // in inside:
  // WIDTH * DEPTH => 12
  // LIMIT => 64
  // LATER => Nothing is named "LATER" here.
  // MOVED => Nothing is named "MOVED" here.
  return *(volatile int *)pointer;
}
#undef WIDTH
#define WIDTH 5
#define LATER 6
