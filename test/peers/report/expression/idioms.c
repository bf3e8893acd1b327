/* Each function crashes in the way that its name says. */
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#define APART __attribute__((noinline))

struct customer { long visits; char *name; int rate; void (*notify)(struct customer *); };
struct order { int number; struct customer *payer, *customer; struct order *next; struct customer *items[4]; };
struct header { long kind; struct customer *owner; };
struct message { struct header header; long length; struct customer *sender; };
struct either { union { struct customer *customer; struct order *order; }; };
struct span { long *start; long length; };
volatile long sink, zero, far = 100000000;
struct customer ann = {1}, *nobody;
struct order order = {1, &ann, 0, 0, {&ann, &ann, 0, &ann}}, *current = &order;
struct message message;
struct either either;
long table[8];
int head = 2;

APART void work(void) { free(malloc(zero)); }
APART long member(struct order *order) { return order->payer->visits + order->customer->visits; }
APART long copy(struct order *order) { struct customer *buyer = order->customer; work(); return buyer->visits; }
APART long argument(struct customer *who) { return who->rate; }
APART long passes(struct order *order) { sink = argument(order->customer); return order->number; }
APART long loop(struct order *order, int count) { long all = 0; for (int i = 0; i < count; i++) all += order->items[i]->visits; return all; }
APART long list(struct order *at) { while (at->number != 7) at = at->next; return at->payer->visits; }
APART long global(void) { return current->customer->visits; }
APART long local_array(int i) { struct customer *some[3] = {&ann, nobody, &ann}; sink = (long)some; return some[i]->visits; }
APART long past_end(long *values, long i) { return values[i]; }
APART long past_table(long i) { return table[i]; }
APART long by_value(struct span span) { return span.start[1] + span.length; }
APART long library(struct order *order) { sink = strlen(order->payer->name); return order->number; }
APART long unset(void) { return getenv("NO_SUCH_VARIABLE")[0]; }
APART long callback(struct order *order) { order->payer->notify(order->payer); return order->number; }
APART long divide(struct order *order) { sink = (int)far / order->payer->rate; return order->number; }
APART long literal(char *text) { text[0] = 'x'; return 0; }
APART long wild(struct order *order) { return order->next->number; }
static inline long visits_of(struct customer *who) { return who->visits; }
APART long inlined(struct order *order) { return visits_of(order->customer); }
static void again(int number) { signal(number, SIG_DFL); raise(number); }

/* These must not be given the name that the types or the memory suggest. */
APART long cast(struct header *header) { return ((struct message *)header)->sender->visits; }
APART long in_union(struct either *either) { return either->order->number; }
APART long advanced(struct order *order) { return order->items[head++]->visits; }
APART long chosen(struct order *order, int which) { return (which ? order->customer : order->items[2])->visits; }
APART void forward(struct customer *who) { ((struct customer *)who->name)->notify(who); }
APART long jumped_on(struct customer *who) { who->notify(who); return who->visits; }

int main(int count, char **arguments) {
  static struct customer front = {0, (char *)&ann, 0, forward};
#define CASE(name, call) if (!strcmp(arguments[1], #name)) sink = call;
  CASE(member, member(current)) CASE(copy, copy(current)) CASE(passes, passes(current))
  CASE(loop, loop(current, zero + 4)) CASE(list, list(current)) CASE(global, global())
  CASE(local_array, local_array(zero + 1)) CASE(past_end, past_end(table + zero, far)) CASE(past_table, past_table(far))
  CASE(by_value, by_value((struct span){(long *)zero, far})) CASE(library, library(current)) CASE(unset, unset())
  CASE(callback, callback(current)) CASE(divide, divide(current)) CASE(literal, literal("text" + zero))
  CASE(wild, (order.next = (void *)0x4141414141414140, wild(current))) CASE(inlined, inlined(current))
  CASE(wild_call, (ann.notify = (void *)0x4141414141414140, callback(current)))
  CASE(handled, (signal(SIGSEGV, again), member(current)))
  CASE(cast, cast(&message.header + zero)) CASE(in_union, in_union(&either + zero)) CASE(advanced, advanced(current))
  CASE(chosen, chosen(current, zero)) CASE(jumped_on, jumped_on(&front + zero))
  return 0;
}
