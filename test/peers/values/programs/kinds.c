/* Every kind of C type. A line with "=>" gives an expression and its text, in which 0x… is any address. */
#include <complex.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <uchar.h>

#define KEPT __attribute__((used))

KEPT int64_t least = INT64_MIN;      // least => -9223372036854775808
KEPT uint64_t most = UINT64_MAX;     // most => 18446744073709551615
KEPT uint8_t octet = 65;             // octet => 65
KEPT signed char tiny = -3;          // tiny => -3
KEPT char letter = '\n';             // letter => 10 '\n'
KEPT bool yes = true;                // yes => true
#ifdef __SIZEOF_INT128__
KEPT __int128 huge = -((__int128)1 << 100) - 1; // 64-bit: huge => -1267650600228229401496703205377
#endif

KEPT float third = 1.0f / 3;         // third => 0.33333334
KEPT double tenth = 0.1;             // tenth => 0.1
KEPT double nothing = -0.0;          // nothing => -0
KEPT double endless = -1.0 / 0.0;    // endless => -inf
KEPT long double wide = 1.1e300L;    // wide => 1.1e+300
KEPT double complex wave = 1.5 - 2 * I;        // wave => 1.5 - 2i
KEPT long double complex swell = 0.1L + 3 * I; // gcc: swell => 0.1 + 3i
// clang x86_64: swell => 0.1 + 3i <format guessed>
#ifdef __x86_64__
KEPT _Float16 half = 0.1;            // x86_64: half => 0.1
KEPT __float128 quad = 1.000000000000000000000000000000001Q; // x86_64: quad => 1.000000000000000000000000000000001
#endif

enum level { LOW = -1, MID, HIGH };
enum mode { READ = 1, WRITE = 2, EXECUTE = 4, ALL = 7 };
enum count { ZERO, ONE, TWO, THREE, FOUR };
KEPT enum level level = LOW;         // level => -1 (LOW)
KEPT enum mode mode = READ | EXECUTE; // mode => 5 (READ | EXECUTE)
KEPT enum mode stray = WRITE | 64;   // stray => 66 (WRITE | 0x40)
KEPT enum count beyond = 5;          // beyond => 5
// (enum mode)7 => 7 (ALL)
// HIGH + 1 => 2

KEPT struct bits { unsigned a : 1; int b : 5; unsigned : 3; uint64_t c : 40; bool d : 1; enum level e : 2; } bits = {1, -7, 0xfedcba9876, true, LOW};
// bits => {a = 1, b = -7, c = 1094624909430, d = true, e = LOW}
// bits.a - 2 => -1
KEPT struct __attribute__((packed)) tight { char tag; int odd : 3; int64_t across : 62; int16_t after; } tight = {'t', -2, -1234567890123456789, -9};
// tight => {tag = 't', odd = -2, across = -1234567890123456789, after = -9}
KEPT struct { int kind; union { float real; struct { uint8_t bytes[4]; }; }; } mixed = {1, {.bytes = {0, 0, 0, 0}}};
// mixed => {kind = 1, real = 0, bytes = {0, 0, 0, 0}}
#ifndef __clang__
KEPT struct __attribute__((scalar_storage_order("big-endian"))) { uint32_t port; } wire = {8080}; // gcc: wire.port => 8080
#endif

KEPT const char *text = "caf\xc3\xa9 \"\xff\"\t\xe2\x80\xae"; // text => 0x… "café \"\377\"\t\u202e"
KEPT char unended[3] = "abc";        // unended => "abc"
KEPT wchar_t wides[] = L"né😀";      // wides => "né😀"
KEPT const char16_t *pairs = u"a😀";  // pairs => 0x… "a😀"
KEPT unsigned char packet[] = {1, 0, 200}; // packet => {1, 0, 200}
KEPT char *none;                     // none => 0x0
// text[3],x => 0xc3 '\303'
// unended == "abc" => 1

KEPT short grid[2][3] = {{1, 2, 3}, {4, -5, 6}}; // grid => {{1, 2, 3}, {4, -5, 6}}
KEPT short (*rows)[3] = grid;        // rows[1] => {4, -5, 6}
// *grid[0]@4 => {1, 2, 3, 4}
// grid[1],2 => {4, -5}
// &grid[1][1] - &grid[0][0] => 4
// (char *)(rows + 1) - (char *)rows => 6
KEPT int million[1000000];           // sizeof million / sizeof *million => 1000000
typedef int four __attribute__((vector_size(16)));
KEPT four lanes = {1, -2, 3, 4};     // lanes => {1, -2, 3, 4}
KEPT struct list { int length; int items[]; } list = {2, {7, 8}}; // list.items[1] => 8
// (long)&((struct list *)0)->items => 4
KEPT _Atomic int shared = 9;         // shared + 1 => 10
KEPT static int hidden = 11;         // 'kinds.c'::hidden => 11
volatile int *volatile nowhere;

// in fault:
__attribute__((noinline)) static int fault(int width, int height, int table[height][width]) {
  static volatile int calls = 40;    // calls => 41
  volatile int hidden = 1;           // hidden#2 => 1
  volatile int row[width];           // -O0: row => {3, 4, 5}
  calls++;
  for (int i = 0; i < width; i++) row[i] = table[1][i];
  {
    volatile int hidden = 2;         // hidden => 2
    *nowhere = row[0] + hidden;      // ::hidden => 11
    hidden++;
  }
  return row[1] + hidden + table[0][0] + height; // gcc -O0: table[1] => {3, 4, 5}
}
// clang -O0: table[1] => The size of int[] is not known.
// -O0: main::size => 3
// -O0: sizeof row => 12
// if kept: *(int *)row => 3

KEPT int (*handler)(int, int, int (*)[*]) = fault; // handler => 0x… <fault>

int main(int argc, char **argv) {
  int size = argc + 2;
  int table[2][size];
  for (int i = 0; i < 2 * size; i++) table[i / size][i % size] = i;
  return fault(size, 2, table) + size;
}
