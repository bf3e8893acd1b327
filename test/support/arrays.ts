// The requests of the array view, over DAP.

const wholeOf = ({ dimensions }) => dimensions.map(({ count }) => ({ start: 0, count }));

export async function openArray(session, expression, lengths = [], frame = 0) {
  const source = { expression, lengths, frameId: (await session.frame(frame)).id };
  const { shape, elementType } = await session.request('corescope/array', source);
  return {
    shape,
    elementType,
    counts: shape?.dimensions.map(({ count }) => count),
    async texts(part = wholeOf(shape)) {
      return (await session.request('corescope/arrayElements', { ...source, part })).texts.join(' ');
    },
    async scan(part = wholeOf(shape)) {
      let findings;
      do {
        const bins = part.map(() => 1);
        findings = await session.request('corescope/arrayScan', { ...source, part, bins, scanId: findings?.scanId });
      } while (findings.next !== undefined);
      return findings;
    },
  };
}
