const rounded = (value: number): number => Number(value.toPrecision(4));

export function durationText(seconds: number): string {
  if (seconds >= 1) return `${rounded(seconds)} s`;
  return seconds >= 1e-3 ? `${rounded(seconds * 1e3)} ms` : `${rounded(seconds * 1e6)} µs`;
}

export function rateText(hertz: number): string {
  if (hertz >= 1e6) return `${rounded(hertz / 1e6)} MHz`;
  return hertz >= 1e3 ? `${rounded(hertz / 1e3)} kHz` : `${rounded(hertz)} Hz`;
}
