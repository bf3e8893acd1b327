/** Points of the viridis scale, whose lightness rises evenly, also for eyes that confuse red and green. */
const SCALE = [
  [68, 1, 84],
  [59, 82, 139],
  [33, 145, 140],
  [94, 201, 98],
  [253, 231, 37],
];

export const NON_FINITE_COLOUR = [255, 40, 40];

export const cssColour = ([red, green, blue]: readonly number[], alpha = 1) =>
  `rgb(${red} ${green} ${blue} / ${alpha})`;

export const SCALE_GRADIENT = `linear-gradient(to right, ${SCALE.map((colour) => cssColour(colour)).join()})`;

export type Range = readonly [low: number, high: number];

/**
 * What the scale spans, given the range of each point. That is everything, unless the hundredth at each end would leave
 * all others within a tenth of the scale.
 */
export function colourRange(points: readonly Range[]): Range | undefined {
  if (points.length === 0) return undefined;
  const lows = Float64Array.from(points, ([low]) => low).sort();
  const highs = Float64Array.from(points, ([, high]) => high)
    .sort()
    .reverse();
  const outliers = Math.floor(points.length / 100);
  const [whole, most] = [0, outliers].map((skipped): Range => [lows[skipped], highs[skipped]]);
  const width = ([low, high]: Range) => high / 2 - low / 2;
  return width(most) > 0 && width(most) < width(whole) / 10 ? most : whole;
}

/** Red, green and blue. */
export function heatColour(value: number, [low, high]: Range): number[] {
  // Halves cannot overflow.
  const fraction = high > low ? (value / 2 - low / 2) / (high / 2 - low / 2) || 0 : 0.5;
  const position = Math.max(0, Math.min(fraction, 1)) * (SCALE.length - 1);
  const below = Math.min(Math.floor(position), SCALE.length - 2);
  return SCALE[below].map((from, channel) =>
    Math.round(from + (SCALE[below + 1][channel] - from) * (position - below)),
  );
}
