/** Where a CPU's Linux departs from asm-generic/signal.h and siginfo.h. */
export interface SignalAbi {
  /** From signal 1 on, up to the real-time ones. */
  readonly names: readonly string[];
  readonly lastRealTime: number;
  /** `si_code` comes before `si_errno`. */
  readonly hasCodeFirst: boolean;
  /** The generic number of each `si_code` that has another. */
  readonly genericCodes: Readonly<Partial<Record<number, number>>>;
}
