// The registers of each kind of peripheral, as TI's headers name them.
import type { Family, PeripheralDescription } from '../peripherals/description';
import { aliases, bytes, isEarly, type NamedRegister, series, words } from './register-block';

type Layout = (peripheral: PeripheralDescription, family: Family) => NamedRegister[][];

const earlyPort: Layout = ({ name, base }, family) => {
  const number = Number(name.slice(1));
  const interrupts = number <= 2;
  const resistors = interrupts ? base + 7 : 0x10 + number - 3;
  return [
    bytes(base, interrupts ? 'IN OUT DIR IFG IES IE SEL' : 'IN OUT DIR SEL', name),
    family === '2xx' ? bytes(resistors, 'REN', name) : [],
  ];
};

/** Two ports share each word, and the pair is PA, PB and so on. */
const pairedPort: Layout = ({ name, base, vector }, family) => {
  const plain = family === '5xx' ? 'IN OUT DIR REN DS SEL' : 'IN OUT DIR REN - SEL0 SEL1 - - - - SELC';
  const registers = (prefix: string) => [
    ...words(base, plain, prefix),
    ...(vector === undefined ? [] : words(base + 0x18, 'IES IE IFG', prefix)),
  ];
  if (name === 'PJ') return [registers(name)];
  const isFirst = base % 2 === 0;
  return [
    registers(name).map((register) => ({ ...register, size: 1 })),
    vector === undefined ? [] : words(base + (isFirst ? 0x0e : 0x1d), 'IV', name),
    isFirst ? aliases(registers(`P${'ABCDEF'.charAt((base - 0x200) / 0x20)}`)) : [],
  ];
};

const timer: Layout = ({ name, base, channels = 3 }, family) => {
  const earlyIv = base === 0x160 ? 0x12e : 0x11e;
  const registers = (prefix: string) => [
    ...words(base, `CTL ${series('CCTL', channels)}`, prefix),
    ...words(base + 0x10, `R ${series('CCR', channels)}`, prefix),
    ...(isEarly(family) ? words(earlyIv, 'IV', prefix) : words(base + 0x20, 'EX0 - - - - - - IV', prefix)),
  ];
  // TACTL is an older name of TA0CTL.
  const hasOlderNames = name === 'TB0' || (name === 'TA0' && isEarly(family));
  return [registers(name), hasOlderNames ? aliases(registers(name.slice(0, 2))) : []];
};

const usci: Layout = ({ kind, name, base }, family) => {
  const isA = kind === 'usciA';
  if (isEarly(family)) {
    return [
      bytes(base, `CTL0 CTL1 BR0 BR1 ${isA ? 'MCTL' : 'I2CIE'} STAT RXBUF TXBUF`, name),
      isA ? bytes(base - 3, 'ABCTL IRTCTL IRRCTL', name) : words(name === 'UCB0' ? 0x118 : 0x17c, 'I2COA I2CSA', name),
    ];
  }
  return [
    bytes(base, `CTL1 CTL0 - - - - BR0 BR1 ${isA ? 'MCTL' : '-'} - STAT - RXBUF - TXBUF`, name),
    isA ? bytes(base + 0x10, 'ABCTL - IRTCTL IRRCTL', name) : words(base + 0x10, 'I2COA I2CSA', name),
    bytes(base + 0x1c, 'IE IFG', name),
    words(base + 0x1e, 'IV', name),
    aliases([...words(base, 'CTLW0 - - BRW', name), ...words(base + 0x1c, 'ICTL', name)]),
  ];
};

const eusci: Layout = ({ kind, name, base }) => [
  kind === 'eusciA'
    ? words(base, 'CTLW0 CTLW1 - BRW MCTLW STATW RXBUF TXBUF ABCTL IRCTL - - - IE IFG IV', name)
    : words(
        base,
        `CTLW0 CTLW1 - BRW STATW TBCNT RXBUF TXBUF - - ${series('I2COA', 4)} ADDRX ADDMASK I2CSA - - - - IE IFG IV`,
        name,
      ),
  aliases(bytes(base, 'CTL1 CTL0 - - - - BR0 BR1', name)),
];

const adc12: Layout = ({ name, base }, family) => {
  const early = isEarly(family);
  return [
    words(base, early ? 'CTL0 CTL1 IFG IE IV' : 'CTL0 CTL1 CTL2 - - IFG IE IV', name),
    bytes(early ? 0x80 : base + 0x10, series('MCTL', 16), name),
    words(early ? 0x140 : base + 0x20, series('MEM', 16), name),
  ];
};

const LAYOUTS: Record<PeripheralDescription['kind'], Layout> = {
  port: (port, family) => (isEarly(family) ? earlyPort : pairedPort)(port, family),
  timerA: timer,
  timerB: timer,
  usart: ({ name, base }) => [bytes(base, 'CTL TCTL RCTL MCTL BR0 BR1 RXBUF TXBUF', name)],
  usciA: usci,
  usciB: usci,
  eusciA: eusci,
  eusciB: eusci,
  adc10: ({ name, base }) => [words(base, 'CTL0 CTL1 MEM - - - SA', name), bytes(0x48, 'DTC0 DTC1 AE0', name)],
  adc12,
  adc12b: ({ name, base }) => [
    words(base, `${series('CTL', 4)} LO HI ${series('IFGR', 3)} ${series('IER', 3)} IV`, name),
    words(base + 0x20, `${series('MCTL', 32)} ${series('MEM', 32)}`, name),
  ],
  adc: ({ name, base }) => [words(base, 'CTL0 CTL1 CTL2 LO HI MCTL0 - - - MEM0 - - - IE IFG IV', name)],
  rtcCounter: ({ base }) => [words(base, 'CTL - IV - MOD - CNT', 'RTC')],
};

export function peripheralRegisters(peripheral: PeripheralDescription, family: Family): NamedRegister[] {
  return LAYOUTS[peripheral.kind](peripheral, family).flat();
}
