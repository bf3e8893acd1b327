/* For the MSP430G2553 LaunchPad: the LED on P1.0 blinks, the button on P1.3 switches the LED on P1.6, and the UART
   echoes what you type in capitals. The CPU sleeps between interrupts. */
#include "msp430g2553.h"

#define RED_LED 0x01
#define BUTTON 0x08
#define GREEN_LED 0x40

volatile unsigned presses;
volatile char typed;

static void put_char(char c) {
  while (!(IFG2 & UCA0TXIFG)) {}
  UCA0TXBUF = c;
}

static void put_text(const char *text) {
  while (*text) put_char(*text++);
}

__attribute__((interrupt(TIMER0_A0_VECTOR))) void on_timer(void) {
  P1OUT ^= RED_LED;
}

__attribute__((interrupt(PORT1_VECTOR))) void on_button(void) {
  P1IFG &= ~BUTTON;
  P1OUT ^= GREEN_LED;
  presses++;
  put_text("pressed\r\n");
}

__attribute__((interrupt(USCIAB0RX_VECTOR))) void on_key(void) {
  typed = UCA0RXBUF;
  put_char(typed >= 'a' && typed <= 'z' ? typed - 'a' + 'A' : typed);
  if (typed == '\r') put_char('\n');
}

int main(void) {
  P1DIR = RED_LED | GREEN_LED;
  P1OUT = BUTTON; /* pulls it up */
  P1REN = BUTTON;
  P1IES = BUTTON;
  P1IFG = 0;
  P1IE = BUTTON;

  UCA0CTL1 |= UCSSEL_SMCLK;
  UCA0BR0 = 109; /* 9600 baud */
  UCA0CTL1 &= ~UCSWRST;
  IE2 |= UCA0RXIE;
  put_text("Type here, or click P1.3 on the board.\r\n");

  TA0CCR0 = 16384 - 1; /* half a second */
  TA0CCTL0 = CCIE;
  TA0CTL = TASSEL_ACLK | MC_UP;
  for (;;) SLEEP();
}
