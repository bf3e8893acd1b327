/* SVE variables, to be run with vectors of 32 bytes. A line with "=>" gives an expression and its text. */
#include <arm_sve.h>

float input[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
float *volatile nowhere;

// in fault:
__attribute__((noinline)) float fault(svbool_t active, svfloat32_t sum, svint64_t steps, svfloat16_t halves) {
  volatile float one = 1;
  register svint32_t held asm("z4") = svindex_s32(0, 1); // gcc -O0: held => {0, 1, 2, 3, 4, 5, 6, 7}
  *nowhere = one;
  return svaddv(active, sum) + svaddv(active, steps) + svaddv(active, halves) + svaddv(active, held);
}
// -O0: sum => {0.5, 1.5, 2.5, 0, 0, 0, 0, 0}
// -O0: steps => {-1, 2, 5, 8}
// -O0: halves[15] => 0.1
// -O0: active => {1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0}
// clang -O2: active[8] * 10 + active[9] => 10
// sizeof active + sizeof sum => 36
// sum[8] => Index 8 is outside its 8 elements.

// in main:
// if kept: active => {1, 1, 1, 0, 0, 0, 0, 0} (32-bit lanes)
int main(int argc, char **argv) {
  svbool_t active = svwhilelt_b32(0, argc + 2);       // -O0: active[8] => 1
  svfloat32x2_t pairs = svld2(svptrue_b32(), input);  // gcc -O0: pairs.__val[1] => {1, 3, 5, 7, 9, 11, 13, 15}
  svfloat32_t sum = svadd_z(active, svld1(active, input), 0.5f);
  return fault(active, sum, svindex_s64(-argc, 3), svdup_f16(0.1)) + svaddv(active, svget2(pairs, 1));
}
