/** The words that the adapter shares with silence.worker.ts. */
export const Word = {
  /** Counts the starts and ends of exchanges, so it is odd during one. */
  progress: 0,
  /** Set by the adapter when it has finished with the process, or by the worker when it has killed it. */
  isOver: 1,
} as const;

export interface SilenceWatch {
  readonly words: Int32Array;
  /** The process group to kill. */
  readonly group: number;
  /** An exchange may last at least this long, in milliseconds, and less than twice as long. */
  readonly patience: number;
}
