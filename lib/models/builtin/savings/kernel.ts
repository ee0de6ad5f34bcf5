import {
  drawPaths,
  type Fields,
  type PathBlock,
  type PathSpec,
  recordAt,
  tableLength,
} from '../economy/inner-paths.ts';
import { KERNEL_BASE64 } from './kernel.generated.ts';
import type { PresentValues, Projection } from './projection.ts';

/** Where paths are kept and projected. */
export interface Engine {
  /** An engine's blocks may share one table, so that using one overwrites what was written for another. */
  drawPaths(pathSpec: PathSpec, firstPair: number, pairs: number): PathBlock;
  writeFields(block: PathBlock, fields: Fields): void;
  project(projection: Projection, block: PathBlock, into: PresentValues): void;
  /** Whether `project` fills in `discretionary`, if it is given one. */
  followsBonuses?: boolean;
}

interface KernelExports {
  memory: WebAssembly.Memory;
  firstFree(): number;
  scratchBytes(): number;
  project(pairs: number): void;
  powersBytes(fields: number, farthest: number): number;
  writeFields(
    to: number,
    recordBytes: number,
    records: number,
    steps: number,
    farthest: number,
    fields: number,
    scales: number,
    factor: number,
    powers: number,
  ): void;
}

const PAGE_BYTES = 65_536;
const FIELD_BYTES = 16;
const RESULTS = ['liabilities', 'shareholders', 'discretionary'] as const;

/** The WebAssembly SIMD projection. It writes paths straight into its own memory, so none are copied. */
export function kernelEngine(): Engine {
  const instance = new WebAssembly.Instance(new WebAssembly.Module(Buffer.from(KERNEL_BASE64, 'base64')));
  const { memory, firstFree, scratchBytes, project, powersBytes, writeFields } =
    instance.exports as unknown as KernelExports;
  const globals = instance.exports as Record<string, WebAssembly.Global>;
  const set = (values: Record<string, number>): void => {
    for (const name in values) globals[name].value = values[name];
  };
  const addresses = new Map(Object.entries(globals).map(([name, { value }]) => [name, value as number]));
  const write = <Name extends string>(values: Record<Name, number>): void => {
    const doubles = new Float64Array(memory.buffer);
    for (const name in values) doubles[(addresses.get(name) as number) / 8] = values[name];
  };
  const reserve = (bytes: number): void => {
    const missing = bytes - memory.buffer.byteLength;
    if (missing > 0) memory.grow(Math.ceil(missing / PAGE_BYTES));
  };
  const aligned = (address: number): number => Math.ceil(address / 64) * 64;
  // The path table comes first, so that it stays in place while the other arrays change.
  const tableAddress = aligned(firstFree());
  const afterTable = (block: PathBlock): number => aligned(tableAddress + 8 * recordAt(block, block.pairs, 0));

  return {
    followsBonuses: true,
    drawPaths(pathSpec, firstPair, pairs) {
      const tableEntries = tableLength(pathSpec, pairs);
      const table = (): Float64Array => new Float64Array(memory.buffer, tableAddress, tableEntries);
      reserve(tableAddress + 8 * tableEntries);
      // Growing the memory detaches every view of it, so the block asks for a new one each time.
      return Object.defineProperty(drawPaths(pathSpec, firstPair, pairs, table()), 'table', { get: table });
    },
    writeFields(block, { first, scales, factor, draws: { steps, farthest } }) {
      const scalesAt = afterTable(block);
      const stepsAt = aligned(scalesAt + 8 * scales.length);
      const powersAt = aligned(stepsAt + steps.byteLength);
      reserve(powersAt + powersBytes(scales.length, farthest));
      new Float64Array(memory.buffer, scalesAt, scales.length).set(scales);
      new Int32Array(memory.buffer, stepsAt, steps.length).set(steps);
      const [to, recordBytes] = [tableAddress + FIELD_BYTES * first, FIELD_BYTES * (block.maturities + 2)];
      writeFields(to, recordBytes, steps.length, stepsAt, farthest, scales.length, scalesAt, factor, powersAt);
    },
    project({ fund, rules, schedule, levels }, block, into) {
      const { nominals, coupons, reserves, policies } = fund;
      write(rules);
      write({
        openingEquity: fund.equity,
        openingEquityBook: fund.equityBook,
        openingProperty: fund.property,
        openingPropertyBook: fund.propertyBook,
        openingCash: fund.cash,
        openingSmoothing: fund.smoothingReserve,
        openingExcessExits: fund.excessExits,
      });
      set({ table: tableAddress, tableYears: block.years, maturities: block.maturities });
      set({ years: schedule.inForce.length, modelPoints: reserves.length });
      set({
        hasPremiums: Math.sign(schedule.premiumPerPolicy.length),
        scalesLapses: Math.sign(schedule.lapseScales.length),
        fundsGuarantees: Math.sign(schedule.byGuarantee.length),
        followsBonuses: into.discretionary ? 1 : 0,
      });
      const arrays = Object.entries({ levels, nominals, coupons, reserves, policies, ...schedule });
      let free = afterTable(block);
      const allocate = (name: string, bytes: number): number => {
        const address = free;
        globals[name].value = address;
        free = aligned(free + bytes);
        return address;
      };
      const places = arrays.map(([name, array]) => allocate(name, array.byteLength));
      const results = RESULTS.map((name) => allocate(name, 16 * block.pairs));
      allocate('scratch', scratchBytes());
      reserve(free);
      const { buffer } = memory;
      arrays.forEach(([, array], at) => {
        new (array instanceof Int32Array ? Int32Array : Float64Array)(buffer, places[at]).set(array);
      });

      project(block.pairs);
      RESULTS.forEach((name, at) => {
        into[name]?.set(new Float64Array(buffer, results[at], 2 * block.pairs), 2 * block.firstPair);
      });
    },
  };
}
