/* The few registers of the MSP430G2553 that the examples use. */
#define BYTE(address) (*(volatile unsigned char *)(address))
#define WORD(address) (*(volatile unsigned *)(address))

#define IE2 BYTE(0x01)
#define UCA0RXIE 0x01
#define IFG2 BYTE(0x03)
#define UCA0TXIFG 0x02

#define P1OUT BYTE(0x21)
#define P1DIR BYTE(0x22)
#define P1IFG BYTE(0x23)
#define P1IES BYTE(0x24)
#define P1IE BYTE(0x25)
#define P1REN BYTE(0x27)
#define PORT1_VECTOR 2

#define UCA0CTL1 BYTE(0x61)
#define UCA0BR0 BYTE(0x62)
#define UCA0RXBUF BYTE(0x66)
#define UCA0TXBUF BYTE(0x67)
#define UCSWRST 0x01
#define UCSSEL_SMCLK 0x80
#define USCIAB0RX_VECTOR 7

#define WDTCTL WORD(0x120)
#define WDTPW 0x5a00
#define WDTHOLD 0x80

#define TA0CTL WORD(0x160)
#define TA0CCTL0 WORD(0x162)
#define TA0CCR0 WORD(0x172)
#define TASSEL_ACLK 0x100
#define MC_UP 0x10
#define CCIE 0x10
#define TIMER0_A0_VECTOR 9

/* Low-power mode 3, with interrupts on. */
#define LPM3_BITS 0xd0
#define SLEEP() __asm__ volatile("bis %0, r2" : : "i"(LPM3_BITS | 0x08) : "memory")

/* Clang has no intrinsic for this. The saved SR is just above the handler's frame pointer. */
#define WAKE_ON_RETURN() (((volatile unsigned *)__builtin_frame_address(0))[1] &= ~LPM3_BITS)
