/** A function that computes its result on the first call and remembers it. */
export function lazy<T>(compute: () => T): () => T {
  let result: { value: T } | undefined;
  return () => {
    result ??= { value: compute() };
    return result.value;
  };
}

/** The map's entry for `key`, made on first use. */
export function remembered<K, V>(map: Map<K, V>, key: K, compute: () => V): V {
  const found = map.get(key);
  if (found !== undefined || map.has(key)) return found as V;
  const value = compute();
  map.set(key, value);
  return value;
}
