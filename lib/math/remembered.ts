/** A function of an object that never changes, worked out once for as long as that object lives. */
export function remembered<Key extends object, Value>(compute: (key: Key) => Value): (key: Key) => Value {
  const values = new WeakMap<Key, Value>();
  return (key) => {
    if (!values.has(key)) values.set(key, compute(key));
    return values.get(key) as Value;
  };
}

/** The same for a function that also takes settings, which are told apart by their content. */
export function rememberedWith<Key extends object, Settings, Value>(
  compute: (key: Key, settings: Settings) => Value,
): (key: Key, settings: Settings) => Value {
  const bySettings = remembered<Key, Map<string, Value>>(() => new Map());
  return (key, settings) => {
    const [values, text] = [bySettings(key), JSON.stringify(settings)];
    if (!values.has(text)) values.set(text, compute(key, settings));
    return values.get(text) as Value;
  };
}

/** Holds the values of at most `most` keys, and computes any other. The oldest makes way. */
export function recentValues<Value>(most: number): (key: string, compute: () => Value) => Value {
  const values = new Map<string, Value>();
  return (key, compute) => {
    if (!values.has(key)) {
      if (values.size === most) values.delete([...values.keys()][0]);
      values.set(key, compute());
    }
    return values.get(key) as Value;
  };
}
