// Where the USART (SLAU049), the USCI (SLAU144, SLAU208) and the eUSCI (SLAU367) keep their registers and bits.
import type { Family, PeripheralDescription } from './description';
import { type Bit, span } from './peripheral';

export interface Interrupt {
  readonly flag: Bit;
  readonly enable: Bit;
  readonly vector: number;
  /** What UCxIV reads for it. */
  readonly code: number;
}

export interface SerialLayout {
  readonly kind: PeripheralDescription['kind'];
  readonly addresses: readonly number[];
  /** The bytes with the format of a character, with the reset bit, and with the choice of clock. */
  readonly format: number;
  readonly control: number;
  readonly clock: number;
  readonly baudRate: number;
  readonly modulation: number;
  readonly status: number;
  readonly receiveBuffer: number;
  readonly transmitBuffer: number;
  readonly iv?: number;
  readonly receive: Interrupt;
  readonly transmit: Interrupt;
  /** UCTXCPTIFG */
  readonly complete?: Interrupt;
  /** By priority, in the UART and SPI modes. */
  readonly interrupts: readonly Interrupt[];
  readonly i2c?: I2cLayout;
}

export interface I2cLayout {
  readonly notAcknowledged: Interrupt;
  /** The eUSCI's UCSTPIFG and UCBCNTIFG, and its UCBxCTLW1 and UCBxTBCNT. */
  readonly counter?: { stopped: Interrupt; reached: Interrupt; control: number; threshold: number };
  readonly interrupts: readonly Interrupt[];
}

function interruptsAt(enables: number, flags: number) {
  return (mask: number, vector: number, code = 0): Interrupt => ({
    enable: { address: enables, mask },
    flag: { address: flags, mask },
    vector,
    code,
  });
}

function usart({ kind, base, vector = 0 }: PeripheralDescription): SerialLayout {
  const [enables, mask] = base === 0x70 ? [0, 0x40] : [1, 0x10];
  const interrupt = interruptsAt(enables, enables + 2);
  const [receive, transmit] = [interrupt(mask, vector), interrupt(2 * mask, vector - 2)];
  return {
    kind,
    addresses: [...span(base, 8), enables, enables + 2],
    format: base,
    control: base,
    clock: base + 1,
    status: base + 2,
    modulation: base + 3,
    baudRate: base + 4,
    receiveBuffer: base + 6,
    transmitBuffer: base + 7,
    receive,
    transmit,
    interrupts: [receive, transmit],
  };
}

/** USCI_A and USCI_B share two vectors, which I²C uses for its states and for its data. */
function usci2xx({ kind, base, vector = 0 }: PeripheralDescription): SerialLayout {
  const isFirst = base < 0x70;
  const [enables, flags] = isFirst ? [1, 3] : [6, 7];
  const interrupt = interruptsAt(enables, flags);
  const isB = kind === 'usciB';
  const mask = isB ? 4 : 1;
  const [receive, transmit] = [interrupt(mask, vector), interrupt(2 * mask, vector - 2)];
  const notAcknowledged = interruptsAt(base + 4, base + 5)(8, vector);
  const others = isB ? span(isFirst ? 0x118 : 0x17c, 4) : span(base - 3, 3);
  return {
    kind,
    addresses: [...span(base, 8), enables, flags, ...others],
    format: base,
    control: base + 1,
    clock: base + 1,
    baudRate: base + 2,
    modulation: base + 4,
    status: base + 5,
    receiveBuffer: base + 6,
    transmitBuffer: base + 7,
    receive,
    transmit,
    interrupts: [receive, transmit],
    i2c: isB ? { notAcknowledged, interrupts: [notAcknowledged, interrupt(mask, vector - 2), transmit] } : undefined,
  };
}

function usci5xx({ kind, base, vector = 0 }: PeripheralDescription): SerialLayout {
  const iv = base + (kind === 'eusciB' ? 0x2e : 0x1e);
  const [enables, flags] = kind.startsWith('e') ? [iv - 4, iv - 2] : [iv - 2, iv - 1];
  const interrupt = (mask: number, code: number): Interrupt => interruptsAt(enables, flags)(mask, vector, code);
  const [receive, transmit, notAcknowledged] = [interrupt(1, 2), interrupt(2, 4), interrupt(0x20, 4)];
  const complete = kind === 'eusciA' ? interrupt(8, 8) : undefined;
  let i2c: I2cLayout | undefined;
  if (kind === 'usciB')
    i2c = { notAcknowledged, interrupts: [notAcknowledged, interrupt(1, 0x0a), interrupt(2, 0x0c)] };
  if (kind === 'eusciB') {
    const [stopped, reached] = [interrupt(8, 8), interrupt(0x40, 0x1a)];
    i2c = {
      notAcknowledged,
      counter: { stopped, reached, control: base + 2, threshold: base + 0x0a },
      interrupts: [notAcknowledged, stopped, interrupt(1, 0x16), interrupt(2, 0x18), reached],
    };
  }
  return {
    kind,
    addresses: span(base, iv + 2 - base),
    control: base,
    clock: base,
    format: base + 1,
    baudRate: base + 6,
    modulation: base + 8,
    status: base + (kind === 'eusciB' ? 8 : 0x0a),
    receiveBuffer: base + 0x0c,
    transmitBuffer: base + 0x0e,
    iv,
    receive,
    transmit,
    complete,
    interrupts: complete ? [receive, transmit, complete] : [receive, transmit],
    i2c,
  };
}

export function serialLayout(family: Family, description: PeripheralDescription): SerialLayout {
  if (description.kind === 'usart') return usart(description);
  return family === '2xx' ? usci2xx(description) : usci5xx(description);
}
