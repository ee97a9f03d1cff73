// Times and measures in words. The values of a model never pass through here.

/** @param {number} seconds */
export function duration(seconds) {
  if (seconds < 0.1) return `${(seconds * 1e3).toFixed(1)} ms`;
  if (seconds < 1) return `${(seconds * 1e3).toFixed(0)} ms`;
  return `${seconds.toFixed(seconds < 10 ? 2 : seconds < 100 ? 1 : 0)} s`;
}

const COMPACT = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });

/** @param {number} value */
export function amount(value) {
  const size = Math.abs(value);
  if (size >= 1e15 || (size > 0 && size < 1e-3)) return value.toExponential(1);
  return size < 1e4 && Number.isInteger(value) ? String(value) : COMPACT.format(value);
}

/** @param {number} number */
export function count(number) {
  return number.toLocaleString("en");
}

/**
 * Round moments from 0 to `end`, with their labels.
 * @param {number} end
 * @returns {[number, string][]}
 */
export function ticks(end) {
  const power = 10 ** Math.floor(Math.log10(end / 7));
  const step = power * ([1, 2, 5].find((factor) => end / (power * factor) <= 7) ?? 10);
  const [scale, unit] = end < 1 ? [1e3, "ms"] : [1, "s"];
  return Array.from({ length: Math.floor(end / step) + 1 }, (_, at) => {
    const number = Number((at * step * scale).toPrecision(6));
    return [at * step, at === 0 ? "0" : `${number} ${unit}`];
  });
}
