// The outside of a simulated chip. Types only: webviews import this file.

export interface PinState {
  /** As "P1.0". */
  readonly name: string;
  readonly isOutput: boolean;
  /** Nothing for an output of a peripheral whose signal is not simulated. */
  readonly isHigh?: boolean;
  /** Whether the user holds it at its level. */
  readonly isDriven: boolean;
  /** For a pin that has changed or is set up as an input: the seconds at which it changed, since `knownFrom`. */
  readonly waveform?: { readonly edges: readonly number[]; readonly knownFrom: number };
}

export interface BoardState {
  readonly device: string;
  /** Simulated time since power-up. */
  readonly seconds: number;
  readonly isRealTime: boolean;
  readonly clocks: readonly { readonly name: string; readonly hertz: number }[];
  readonly ports: readonly { readonly name: string; readonly pins: readonly PinState[] }[];
  /** The converter's inputs that the firmware uses. */
  readonly analogInputs: readonly { readonly name: string; readonly volts: number }[];
  readonly supplyVolts: number;
  readonly note?: string;
}

/** A pin without `isHigh` is let go. */
export type BoardInput =
  | { readonly pin: string; readonly isHigh?: boolean }
  | { readonly analogInput: string; readonly volts: number }
  | { readonly isRealTime: boolean };

/** Unlike the rest of a target, this may be used while it runs. */
export interface BoardControls {
  /** With waveforms that reach `seconds` back. */
  state(seconds: number): BoardState;
  /** An input to the chip is an edit in its history. */
  apply(input: BoardInput): void;
}

export interface BoardRequests {
  /** The pins of a simulated chip, with waveforms that reach `seconds` back. Also while it runs. */
  'corescope/board': { arguments: { seconds: number }; body: BoardState };
  /** Drives a pin, sets an analog input, or switches pacing. Also while it runs. */
  'corescope/boardInput': { arguments: BoardInput; body: undefined };
}
