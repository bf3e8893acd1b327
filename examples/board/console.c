/* A console on the UART of QEMU's mps2-an386. Type "help" in the terminal. */
#include <stdint.h>

struct uart {
  volatile uint32_t data, state, ctrl, interrupts, bauddiv;
};
#define UART0 ((struct uart *)0x40004000)
#define LEDS (*(volatile uint32_t *)0x40028000)

enum { TX_FULL = 1, RX_FULL = 2, TX_ENABLE = 1, RX_ENABLE = 2 };

struct sensor {
  volatile uint32_t id, reading;
};
/* Nothing answers at this address. */
static struct sensor *const sensor = (struct sensor *)0x5ff00000;

static void put(char c) {
  while (UART0->state & TX_FULL) {}
  UART0->data = c;
}

static void print(const char *text) {
  while (*text) put(*text++);
}

static void read_line(char *line, int size) {
  int length = 0;
  for (;;) {
    while (!(UART0->state & RX_FULL)) {}
    char c = UART0->data;
    if (c == '\r' || c == '\n') break;
    if (c == 0x7f && length > 0) {
      length--;
      print("\b \b");
    } else if (c >= ' ' && c < 0x7f && length < size - 1) {
      put(line[length++] = c);
    }
  }
  line[length] = 0;
  print("\r\n");
}

static int is(const char *line, const char *word) {
  while (*line && *line == *word) line++, word++;
  return *line == *word;
}

static uint32_t measure(struct sensor *device) {
  return device->reading;
}

static void obey(const char *line) {
  if (is(line, "led"))
    LEDS ^= 1;
  else if (is(line, "sensor"))
    print(measure(sensor) > 30 ? "warm\r\n" : "cold\r\n");
  else
    print("led     turns the first LED on or off\r\nsensor  reads a sensor that is not there\r\n");
}

int main(void) {
  UART0->bauddiv = 217;
  UART0->ctrl = TX_ENABLE | RX_ENABLE;
  for (char line[32];; obey(line)) {
    print("> ");
    read_line(line, sizeof line);
  }
}
