// What the Peripherals view draws. Types only, which the extension shares.

/** A peripheral, a cluster, an array, a register or a field. */
export interface PeripheralRow {
  readonly kind: 'group' | 'array' | 'register' | 'field';
  readonly name: string;
  /** Such as `$UART0.CTRL.TXEN`. */
  readonly expression: string;
  readonly description?: string;
  /** An address, or a field's bits. */
  readonly place: string;
  /** Its width, access, reset value and side effects, a phrase each. */
  readonly facts: readonly string[];
  /** Starts with the number. Absent for a group, and where `unknown` says why. */
  readonly value?: string;
  readonly unknown?: string;
  /** The description of a field's present value. */
  readonly meaning?: string;
  /** Reading changes the device, so it is read only on request. */
  readonly isReadOnRequest?: boolean;
  readonly isWritable?: boolean;
  /** The named values that a field can be given. */
  readonly choices?: readonly { readonly name: string; readonly value: string; readonly description?: string }[];
  /** Of a register, all from the one read. */
  readonly fields?: readonly PeripheralRow[];
}

export interface PeripheralRequests {
  /** The members of the group that these names lead to, with its registers read. No names give the peripherals. */
  'corescope/peripherals': {
    arguments: { path: readonly string[] };
    body: { rows: readonly PeripheralRow[]; isLoading?: boolean };
  };
  /** Reads one register, even if that changes the device. */
  'corescope/readPeripheral': { arguments: { path: readonly string[] }; body: PeripheralRow };
  /** Every register, for a search. Nothing is read. */
  'corescope/peripheralNames': {
    arguments: Record<string, never>;
    body: { registers: readonly { path: readonly string[]; expression: string; description?: string }[] };
  };
}
