/** A run's id starts with its time in UTC, so that ids sort by age: `20270131-142501-3fa4c2`. */
export function runIdOf(time: Date, suffix: string): string {
  return `${time.toISOString().slice(0, 19).replace(/[-:]/g, '').replace('T', '-')}-${suffix}`;
}
