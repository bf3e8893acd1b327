import type { AddressSpace } from '../address-space';
import { field, isSet, setBit } from './peripheral';
import type { I2cLayout, SerialLayout } from './serial-layouts';

/** `remaining` is the cycles left of the `Phase`, `waiting` says that a byte is to be sent, and `count` is the bytes so far. */
interface I2cState {
  phase: number;
  remaining: number;
  waiting: number;
  count: number;
}

const Phase = { idle: 0, address: 1, sending: 2, receiving: 3, stop: 4 } as const;
const [UCSWRST, UCTXSTT, UCTXSTP, UCTR] = [0x01, 0x02, 0x04, 0x10];
const UCBBUSY = 0x10;
const AUTOMATIC_STOP = 2;

/**
 * The master of an empty I²C bus. No address is acknowledged. A chip would then wait for a STOP or a START; this goes
 * on with the bytes too, so that firmware which never looks at UCNACKIFG finishes its transfer.
 */
export class I2cMaster {
  constructor(
    private readonly space: AddressSpace,
    private readonly serial: SerialLayout,
    private readonly layout: I2cLayout,
    private readonly state: I2cState,
    private readonly cyclesPerBit: () => number,
  ) {}

  release(): void {
    this.state.phase = Phase.idle;
    this.space.setBits(this.serial.status, UCBBUSY, false, 1);
  }

  /** Begins what the registers ask for next, unless something is under way. */
  proceed(hasNewByte: boolean): void {
    const { space, serial, state } = this;
    const control = space.bytes[serial.control];
    if (control & UCSWRST) return;
    if (hasNewByte) {
      state.waiting = 1;
      setBit(space, serial.transmit.flag, false);
    }
    if (state.remaining > 0) return;
    if (state.phase === Phase.idle) {
      if (control & UCTXSTT) this.start();
      else space.setBits(serial.control, UCTXSTP, false, 1);
    } else if (this.hasCounted() && this.automaticMode() === AUTOMATIC_STOP) {
      this.begin(Phase.stop, 1);
    } else if (control & UCTXSTT) {
      this.start();
    } else if (!(control & UCTR)) {
      if (control & UCTXSTP || !isSet(space, serial.receive.flag)) this.begin(Phase.receiving, 9);
    } else if (state.waiting) {
      this.sendByte();
    } else if (control & UCTXSTP) {
      this.begin(Phase.stop, 1);
    }
  }

  finishPhase(): void {
    const { space, serial, layout, state } = this;
    if (state.phase === Phase.address) {
      space.setBits(serial.control, UCTXSTT, false, 1);
      setBit(space, layout.notAcknowledged.flag, true);
    } else if (state.phase === Phase.stop) {
      space.setBits(serial.control, UCTXSTP, false, 1);
      if (layout.counter) setBit(space, layout.counter.stopped.flag, true);
      state.waiting = 0;
      this.release();
    } else {
      state.count++;
      if (layout.counter && this.hasCounted()) setBit(space, layout.counter.reached.flag, true);
    }
    if (state.phase === Phase.receiving) {
      space.set(serial.receiveBuffer, 1, 0xff);
      setBit(space, serial.receive.flag, true);
      if (space.bytes[serial.control] & UCTXSTP) this.begin(Phase.stop, 1);
    }
    this.proceed(false);
  }

  private begin(phase: number, bits: number): void {
    this.state.phase = phase;
    this.state.remaining = bits * this.cyclesPerBit();
  }

  private start(): void {
    const { space, serial, state } = this;
    state.count = 0;
    space.setBits(serial.status, UCBBUSY, true, 1);
    setBit(space, this.layout.notAcknowledged.flag, false);
    setBit(space, serial.transmit.flag, (space.bytes[serial.control] & UCTR) !== 0 && !state.waiting);
    this.begin(Phase.address, 10);
  }

  private sendByte(): void {
    this.state.waiting = 0;
    const isLast = this.automaticMode() === AUTOMATIC_STOP && this.hasCounted(1);
    setBit(this.space, this.serial.transmit.flag, !isLast);
    this.begin(Phase.sending, 9);
  }

  /** UCASTP */
  private automaticMode(): number {
    const { counter } = this.layout;
    return counter ? field(this.space.bytes[counter.control], 2, 2) : 0;
  }

  private hasCounted(more = 0): boolean {
    const { counter } = this.layout;
    const count = this.state.count + more;
    return (
      counter !== undefined && this.automaticMode() !== 0 && count > 0 && count === this.space.bytes[counter.threshold]
    );
  }
}
