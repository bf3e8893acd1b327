// OpenMP. The second of two threads has 5 to 9, and crashes at 8.
int *volatile hole;
int scratch = -1, own = -1, unused = -1;
#pragma omp threadprivate(own)

__attribute__((noinline)) void stop(int i) { if (i == 8) *hole = 1; }

int main(int count, char **words) {
  double sum = 100;
  int first = 6 + count, shared = 8 + count, unused = 77, limit = 9 + count, i = -5;
#pragma omp parallel for reduction(+ : sum) num_threads(2) schedule(static) firstprivate(first) private(scratch)
  for (i = 0; i < limit; i++) {
    first++;
    scratch = i * 2;
    own = i + shared;
    stop(i);
    sum += i;
    // in 1:
    // if kept: i => 8
    // if kept: sum => 18
    // if kept: first => 11
    // if kept: scratch => 16
    // if kept: shared => 9
    // own => 17
    // unused => <unavailable>
    // ::scratch => -1
  }
  return sum + unused;
}
