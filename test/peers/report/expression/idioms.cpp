#include <cstring>
#include <memory>
#define APART __attribute__((noinline))

struct Shape { virtual long area() { return 1; } long sides; };
struct Named { const char *name; };
struct Layer : Shape, Named { Shape *top; std::unique_ptr<Shape> owned; APART long own_member() { return top->sides; } };
volatile long sink;

APART long virtual_call(Layer &layer) { return layer.top->area() + 1; }
APART long in_base(Layer *layer) { return *layer->name; }
APART long smart(Layer *layer) { return layer->owned->sides; }

int main(int, char **arguments) {
  Layer *volatile layer = new Layer();
  if (!strcmp(arguments[1], "own_member")) sink = layer->own_member();
  if (!strcmp(arguments[1], "virtual_call")) sink = virtual_call(*layer);
  if (!strcmp(arguments[1], "in_base")) sink = in_base(layer);
  if (!strcmp(arguments[1], "smart")) sink = smart(layer);
}
