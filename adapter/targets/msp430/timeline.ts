import { lastIndexWhere } from '../../base/search';
import type { Watchpoint } from '../live-target';
import { PAGE_SIZE, type Pages } from './address-space';
import { type Machine, SLICE_EFFORT, type Snapshot } from './machine';

const DEFAULT_HISTORY_BYTES = 64 << 20;
/** Roughly what a snapshot, and a page beyond its contents, take on the heap. */
const [SNAPSHOT_BYTES, PAGE_OVERHEAD] = [4096, 256];
/** A replay of at most this many steps leaves no checkpoint on its way. */
const SHORT_REPLAY = 32;

/** The machine at one step. A checkpoint's pages undo what came after it, and an edit's pages redo the edit. */
interface Moment {
  readonly step: number;
  readonly snapshot: Snapshot;
  readonly pages: Pages;
}

/** Where going backwards stopped, if at anything. */
export type Finding =
  { readonly reason: 'breakpoint' } | { readonly reason: 'watchpoint'; readonly watchpoint: Watchpoint };

/**
 * A machine's past. The machine is deterministic, so an earlier step is a checkpoint and a replay from there.
 *
 * The debugger's edits are the only input. Each belongs to the step at which it was made: going back from there
 * undoes it, and coming forward again redoes it. A new edit in the past drops the future that followed.
 */
export class Timeline {
  /** In order. The last collects pages, and none is later than the machine. */
  private readonly checkpoints: Moment[] = [];
  private readonly edits: Moment[] = [];
  /** The furthest step that was reached. */
  private frontier = 0;
  private effortAtCheckpoint = 0;
  /** Of the edits and all checkpoints but the last. */
  private bytes = 0;
  /** The step at which the edit under way began. */
  private editStep = 0;
  private editDepth = 0;

  constructor(
    private readonly machine: Machine,
    private readonly maxBytes = DEFAULT_HISTORY_BYTES,
  ) {
    this.checkpoint();
  }

  get step(): number {
    return this.machine.state.steps;
  }

  /** Nothing that an edit runs can be gone back through. */
  get atStart(): boolean {
    return this.editDepth > 0 || this.step === this.checkpoints[0].step;
  }

  /** As `Machine.run`. */
  advance(limit: number): void {
    const { machine, edits } = this;
    machine.quiet = this.editDepth === 0 && this.step < this.frontier;
    if (this.editDepth > 0) return machine.run(limit);
    let next = lastIndexWhere(edits.length, (index) => edits[index].step <= this.step) + 1;
    machine.run(Math.min(limit, machine.quiet ? this.frontier : Infinity, edits.at(next)?.step ?? Infinity));
    for (; edits.at(next)?.step === this.step; next++) {
      machine.space.setPages(edits[next].pages);
      machine.restore(edits[next].snapshot);
    }
    if (machine.effort - this.effortAtCheckpoint >= SLICE_EFFORT) this.checkpoint();
    if (this.step <= this.frontier) return;
    this.frontier = this.step;
    this.trim();
  }

  /** All that happens to the machine until the matching `endEdit`, steps included, is one edit. */
  beginEdit(): void {
    if (this.editDepth++ === 0) this.editStep = this.step;
    this.machine.quiet = false;
  }

  endEdit(): void {
    if (--this.editDepth > 0) return;
    const { machine, edits } = this;
    const step = this.editStep;
    machine.state.steps = step;
    this.frontier = step;
    const future = lastIndexWhere(edits.length, (index) => edits[index].step <= step) + 1;
    this.forget(edits.splice(future));
    const edit = { step, snapshot: machine.snapshot(), pages: machine.space.changedPages() };
    edits.push(edit);
    this.bytes += sizeOf(edit);
    this.checkpoint();
    this.trim();
  }

  /** Undoes one step, and returns the watchpoint that it touched. */
  stepBack(): Watchpoint | undefined {
    const target = this.step - 1;
    this.seek(target);
    if (!this.machine.watching) return undefined;
    this.advance(target + 1);
    const { watchHit } = this.machine;
    this.seek(target);
    return watchHit;
  }

  /** Goes back to the latest breakpoint or watched access since the previous checkpoint, or else to that checkpoint. */
  searchBack(): Finding | undefined {
    const { machine } = this;
    const end = this.step;
    this.returnToCheckpoint(end - 1);
    let latest: { step: number; finding?: Finding } = { step: this.step };
    while (this.step < end) {
      if (machine.atBreakpoint) latest = { step: this.step, finding: { reason: 'breakpoint' } };
      this.replay(end);
      const watchpoint = machine.watchHit;
      if (watchpoint) latest = { step: this.step - 1, finding: { reason: 'watchpoint', watchpoint } };
    }
    this.seek(latest.step);
    return latest.finding;
  }

  /** Leaves checkpoints ever closer to the target, which makes the next steps back cheap. */
  private seek(target: number): void {
    this.returnToCheckpoint(target);
    while (this.step < target) {
      const distance = target - this.step;
      const stage = distance > SHORT_REPLAY ? target - Math.floor(distance / 8) : target;
      while (this.step < stage) this.replay(stage);
      if (stage < target) this.checkpoint();
    }
  }

  private replay(limit: number): void {
    this.advance(limit);
    if (this.machine.halt) throw new Error(`a replay did not repeat the past: ${this.machine.halt}`);
  }

  /** Restores the last checkpoint that is not after `step`. */
  private returnToCheckpoint(step: number): void {
    const { machine, checkpoints } = this;
    const index = lastIndexWhere(checkpoints.length, (at) => checkpoints[at].step <= step);
    const undone = checkpoints.splice(index);
    for (const { pages } of undone.toReversed()) machine.space.putBack(pages);
    this.forget(undone.slice(0, -1));
    machine.restore(undone[0].snapshot);
    this.open(undone[0].snapshot);
  }

  private checkpoint(): void {
    const last = this.checkpoints.at(-1);
    if (last) this.bytes += sizeOf(last);
    this.open(this.machine.snapshot());
  }

  private open(snapshot: Snapshot): void {
    this.checkpoints.push({ step: this.step, snapshot, pages: this.machine.space.startSaving() });
    this.effortAtCheckpoint = this.machine.effort;
  }

  /** Drops the oldest history while there is too much. A replay must not, since it may yet return there. */
  private trim(): void {
    const { checkpoints, edits } = this;
    while (this.bytes > this.maxBytes && checkpoints.length > 1) {
      this.forget(checkpoints.splice(0, 1));
      while (edits.length > 0 && edits[0].step <= checkpoints[0].step) this.forget(edits.splice(0, 1));
    }
  }

  private forget(moments: readonly Moment[]): void {
    for (const moment of moments) this.bytes -= sizeOf(moment);
  }
}

function sizeOf({ pages }: Moment): number {
  return SNAPSHOT_BYTES + pages.size * (PAGE_SIZE + PAGE_OVERHEAD);
}
