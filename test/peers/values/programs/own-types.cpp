// Types that own-types.natvis shows. The values that comments state are checked in the core.
#include <string>
#include <vector>

namespace kit {
template <class T, int Room> struct Ring { T slots[Room]; int first, used; };
template <class T> struct Buffer { typedef T Item; void *bytes; unsigned long count; Item spare; };
template <class K, class V> struct Table { struct Slot { K key; V value; bool isUsed; }; Slot slots[8]; };
struct Link { int number; Link *next; };
struct Chain { Link *head; };
struct Branch { char key; Branch *less, *more; };
struct Tree { Branch *root; int size; };
struct Image { short *pixels; int sizes[2]; };
struct Columns : Image {};
struct Cropped : Image { int margin; };
struct Name { const char16_t *units; int length; };
struct Mode { enum Kind { Idle, Busy }; unsigned char kind; unsigned short bits; double load; Kind wanted; };
struct Owner { std::vector<int> items; Name name; };
struct Handle { Owner *owner; };
template <class T> struct Cell { T held; };
template <class Cell> struct Store { char bytes[sizeof(Cell)]; Cell *last; };
struct Pruned { typedef kit::Cell<int> Cell; Store<Cell> store; };
struct Range { int from, to; };
struct Versioned { int newer; };
struct Misspelt { int real; };
struct Endless { int real; };
struct Recursive { int real; };
}
using namespace kit;

int main() {
  Ring<short, 4> ring{{30, 0, 10, 20}, 2, 3}, unused{};
  long longs[] = {5, 6};
  Buffer<long> buffer{longs, 2}, wild{(void *)8, 2};
  char letters[] = "abcdef";
  Buffer<char> text{letters, 3};
  Table<int, std::string> table{};
  table.slots[2] = {40, "forty", true};
  table.slots[7] = {1, "one", true};
  Link links[] = {{1, &links[1]}, {2, &links[2]}, {3, links}}, knots[] = {{1, &knots[1]}, {2, &knots[1]}};
  Chain circle{links}, knotted{knots};
  Branch a{'a'}, c{'c'}, b{'b', &a, &c};
  Tree tree{&b, 3}, stunted{&a, 2};
  short pixels[] = {1, 2, 3, 4, 5, 6};
  Image image{pixels, {2, 3}};
  Columns columns{image};
  Cropped cropped{image, 1};
  Mode mode{1, 0xab, 0.5};
  Owner owner{{7, 8}, {u"Zoë and more", 3}};
  Handle handle{&owner};
  Pruned pruned{{{7}}};
  Cell<int> cell{};
  Range range{0, 2500};
  Versioned versioned{2};
  Misspelt misspelt{1}, again{2};
  Endless endless{1};
  Recursive recursive{1};
  // ring => 3 of 4, 2 bytes each
  // unused => empty
  // ring[2] + ring.used => 33
  // ring,raw => {slots = {30, 0, 10, 20}, first = 2, used = 3}
  // buffer => { count=2 }
  // text => "abc"
  // table[40] => "forty"
  // table[2] => It shows no element [2].
  // image => 2 by 3
  // cropped => 2 by 3
  // mode => Busy 0x00ab 00AB 0b00000001 5.000000e-01 65 'A'
  // owner => Zoë has 2: {7, 8}
  // handle => Zoë
  // pruned => 7 <type guessed>
  // versioned => newer 2
  // misspelt => {real = 1}
  // again => {real = 2}
  return *(volatile int *)0;
}
