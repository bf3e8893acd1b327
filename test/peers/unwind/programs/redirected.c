/* Two public functions that are too long for GCC to keep a copy of each. */
int feed_cat(int *, int), fill_tank(int *, int);

#ifdef PAIR
volatile int sink;
#define BODY(p, n) for (int i = 0; i < n; i++) { p[i] += n; sink = p[i] > 7 ? i : p[i + 1] * 5; sink ^= n; } return p[0];
int feed_cat(int *cat, int snacks) { BODY(cat, snacks) }
int fill_tank(int *tank, int fuel) { BODY(tank, fuel) }
#endif

#ifdef MAIN
int *volatile nothing;
int main(int count, char **words) { return (count > 3 ? feed_cat(nothing, 1) : 0) + fill_tank(nothing, count) + 1; }
#endif
