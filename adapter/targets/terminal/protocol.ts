// The process in the terminal sends one line: the path of its device, if it has one. The adapter sends one order, and
// then text to show. What comes back is what the user types, or Ctrl+C alone.

export const Order = {
  /** What is typed is left alone, for a process that has been lent the device. */
  keepInput: 'k',
  /** What is typed is sent. */
  sendInput: 's',
  /** Each key is sent at once and not echoed, as by a serial terminal. */
  sendKeys: 'r',
} as const;

export const CONTROL_C = 3;
