import { type Command, InvalidArgumentError, Option } from 'commander';
import { parseNumber } from '../../inputs/tables/number-text.ts';

export function wholeNumber(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('It must be a whole number from 1.');
  return Number(text);
}

export function plainNumber(text: string): number {
  const value = parseNumber(text, '.');
  if (text.includes(',') || !Number.isFinite(value))
    throw new InvalidArgumentError('It must be a number such as 1250.5, without commas.');
  return value;
}

/** A command that reads tables, with the options that settle an ambiguous one. */
export function tableCommand(parent: Command, name: string, description: string): Command {
  return parent
    .command(name)
    .description(description)
    .option('--sheet <NAME>', 'the sheet of a workbook')
    .addOption(new Option('--decimal <MARK>', 'the decimal mark').choices(['.', ',']))
    .option('--delimiter <CHARACTER>', 'the character between cells')
    .option('--encoding <NAME>', 'the encoding of a text file')
    .option('--entry <NAME>', 'the file in a zip archive')
    .addOption(new Option('--dash <MEANING>', 'what a cell with only a dash means').choices(['zero']))
    .addOption(new Option('--summary-rows <WHAT>', 'what to do with totals and percentiles').choices(['skip', 'keep']))
    .option('--header-row <N>', 'the line or row with the column names, or 0 for none', (text) =>
      text === '0' ? 0 : wholeNumber(text),
    );
}
