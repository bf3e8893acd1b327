import { UserError } from '../../base/errors';
import type { BoardControls, BoardInput, BoardState } from '../board';
import type { ProgramTerminal } from '../live-target';
import { analogInput, consoleUart, pinInput } from './board-inputs';
import { boardState } from './board-state';
import type { Machine } from './machine';
import { Pacer } from './pacer';
import type { Timeline } from './timeline';

/** Typed bytes beyond these are lost, as they would be on a line that nobody reads. */
const MAX_TYPED_BYTES = 1 << 16;

export interface SurroundingsOptions {
  readonly device: string;
  readonly isRealTime?: boolean;
  readonly terminal?: ProgramTerminal;
}

/** The world around a running chip: the user's clock, pins and keyboard. Each input is an edit of the timeline. */
export class Surroundings implements BoardControls {
  /** What the simulator is doing, if anything. */
  private motion?: 'step' | 'continue' | 'rewind';
  private isRealTime: boolean;
  private readonly pacer = new Pacer();
  private readonly typed: number[] = [];

  constructor(
    private readonly machine: Machine,
    private readonly timeline: Timeline,
    private readonly options: SurroundingsOptions,
  ) {
    this.isRealTime = options.isRealTime ?? false;
    const receive = (bytes: Uint8Array): void => {
      for (const byte of bytes.subarray(0, MAX_TYPED_BYTES - this.typed.length)) this.typed.push(byte);
    };
    options.terminal?.readInput(receive, () => {}, 'key');
  }

  state(seconds: number): BoardState {
    const { now, isRealTime } = this;
    const since = Math.max(0, now - seconds);
    return { device: this.options.device, isRealTime, ...boardState(this.machine.board, since, now) };
  }

  apply(input: BoardInput): void {
    const { board } = this.machine;
    if ('isRealTime' in input) {
      this.pacer.start(this.now);
      this.isRealTime = Boolean(input.isRealTime);
      return;
    }
    if (this.motion === 'rewind') throw new UserError('The chip takes no input while it runs backwards.');
    if ('pin' in input) this.edit(pinInput(board, input.pin, input.isHigh));
    else this.edit(analogInput(board, input.analogInput, input.volts));
  }

  begin(motion: 'step' | 'continue' | 'rewind'): void {
    this.motion = motion;
    this.pacer.start(this.machine.seconds);
  }

  end(): void {
    this.motion = undefined;
  }

  /** As `Timeline.advance`, with typed input and pacing. Returns whether the chip now waits for the user or their clock. */
  advance(limit: number): boolean {
    const { machine, timeline, pacer } = this;
    const hasTyped = this.deliverTyped();
    if (this.isPaced) machine.secondsLimit = pacer.allowed;
    timeline.advance(limit);
    machine.secondsLimit = Infinity;
    const isAttended = this.isRealTime || this.options.terminal !== undefined;
    if (this.motion === 'continue' && isAttended && machine.halt && machine.awaitsInput) {
      machine.halt = undefined;
      return !hasTyped;
    }
    if (this.isPaced) pacer.forgiveLag(this.now);
    return machine.isAtLimit;
  }

  private get isPaced(): boolean {
    return this.isRealTime && this.motion === 'continue';
  }

  /** A sleep is one step, so the machine's own time stands still during it. */
  private get now(): number {
    const { machine } = this;
    return this.isPaced ? machine.board.clockSystem.secondsAt(machine.sleepEnd(this.pacer.allowed)) : machine.seconds;
  }

  /** The next byte waits until the firmware has read the last, so none is lost. */
  private deliverTyped(): boolean {
    const uart = this.typed.length > 0 ? consoleUart(this.machine.board) : undefined;
    if (!uart || uart.hasUnreadByte) return false;
    const [byte] = this.typed.splice(0, 1);
    this.edit(() => uart.receive(byte));
    return true;
  }

  private edit(change: () => void): void {
    const { machine, timeline } = this;
    timeline.beginEdit();
    if (this.isPaced) machine.sleepUntil(this.pacer.allowed);
    change();
    machine.board.plan();
    timeline.endEdit();
  }
}
