/* Vector accesses that run off the end of a page, or gather from a bad index. Each faults in the lane that it names. */
#include <string.h>
#include <sys/mman.h>
#define APART __attribute__((noinline))
#define PAGE 4096
volatile float sink;
int indexes[64] = {[5] = PAGE / 4 + 3, [2] = PAGE / 4};

#ifdef __aarch64__
#include <arm_sve.h>
APART void load_3(float *from) { sink = svaddv(svptrue_b32(), svld1(svwhilelt_b32(0, 6), from)); }
APART void store_3(float *to) { svst1(svwhilelt_b32(0, 6), to, svdup_f32(1)); }
APART void gather_5(float *from) {
  svbool_t but_2 = svcmpne(svptrue_b32(), svindex_s32(0, 1), 2);
  sink = svaddv(but_2, svld1_gather_index(but_2, from, svld1(svptrue_b32(), indexes)));
}
#else
#include <immintrin.h>
#define AVX512 __attribute__((target("avx512f")))
#define AVX2 __attribute__((target("avx2")))
APART AVX512 void load_3(float *from) { sink = _mm512_reduce_add_ps(_mm512_maskz_loadu_ps(0x3f, from)); }
APART AVX512 void store_3(float *to) { _mm512_mask_storeu_ps(to, 0x3f, _mm512_set1_ps(1)); }
APART AVX512 void gather_5(float *from) {
  sink = _mm512_reduce_add_ps(_mm512_mask_i32gather_ps(_mm512_set1_ps(1), 0xfffb, _mm512_loadu_si512(indexes), from, 4));
}
APART AVX2 void narrow_gather_5(float *from) {
  __m256 but_2 = (__m256)_mm256_setr_epi32(-1, -1, 0, -1, -1, -1, -1, -1);
  sink = _mm256_mask_i32gather_ps(_mm256_set1_ps(1), from, _mm256_loadu_si256((void *)indexes), but_2, 4)[0];
}
APART void misaligned(float *from) { sink = _mm_sqrt_ps(*(volatile __m128 *)from)[1]; }
#endif

int main(int count, char **arguments) {
  float *page = mmap(0, 2 * PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  munmap(page + PAGE / 4, PAGE);
#define CASE(name, start) if (!strcmp(arguments[1], #name)) name(start);
  CASE(load_3, page + PAGE / 4 - 3) CASE(store_3, page + PAGE / 4 - 3) CASE(gather_5, page)
#ifndef __aarch64__
  CASE(narrow_gather_5, page) CASE(misaligned, page + 1)
#endif
  return 0;
}
