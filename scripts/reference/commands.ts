// docs/commands.md, from the declarations of the command line.

import type { Argument, Command, Option } from 'commander';
import { commandLine } from '../../lib/cli/command-line.ts';
import { anchorOf, bullet, capitalised, code, NOTICE, withChoices } from './markdown.ts';

const CLOUD = 'Flags for every command on AWS';
/** Flags that several commands share are given once. Each set is what these commands have in common, but for `--json`. */
const SHARED: Record<string, string[]> = {
  'Flags for tables': ['inspect', 'curve', 'allocate'],
  [CLOUD]: ['fetch', 'cancel', 'worker'],
  'Flags for valuations': ['proxy fit', 'proxy validate'],
};
const JSON_FLAG = '--json';

const leaves = (command: Command): Command[] =>
  command.commands.length ? command.commands.flatMap(leaves) : [command];
const nameOf = ({ parent }: Command, name: string): string => (parent?.parent ? `${parent.name()} ${name}` : name);

function entry(term: string, { description, argChoices = [], defaultValue, ...rest }: Option | Argument): string {
  const variable = 'envVar' in rest && rest.envVar ? ` The variable ${code(rest.envVar)} sets it too.` : '';
  const fallback = ['string', 'number'].includes(typeof defaultValue) ? ` (default: ${defaultValue})` : '';
  return bullet(`${code(term)}: ${withChoices(capitalised(description) + fallback, argChoices)}${variable}`);
}

const flagOf = (option: Option): string => entry(option.flags.replace(/[<>]/g, ''), option);

function usageOf(command: Command): string {
  const words = command.registeredArguments.map((each) => {
    const name = each.name() + (each.variadic ? '...' : '');
    return each.required ? `${each.variadic ? '-- ' : ''}${name}` : `[${name}]`;
  });
  const required = command.options.filter(({ mandatory }) => mandatory).map(({ flags }) => flags.replace(/[<>]/g, ''));
  const json = command.options.some(({ long }) => long === JSON_FLAG) ? [`[${JSON_FLAG}]`] : [];
  return [nameOf(command, command.name()), ...words, ...required, ...json].join(' ');
}

export function commandsPage(): string {
  const program = commandLine();
  const flags = new Map(
    leaves(program).map((command) => [
      nameOf(command, command.name()),
      command.options.filter(({ long }) => long !== JSON_FLAG).map(flagOf),
    ]),
  );
  const sets: { title: string; lines: string[] }[] = [];
  for (const [title, names] of Object.entries(SHARED)) {
    const [first, ...others] = names.map((name) => flags.get(name) ?? []);
    const isNew = (line: string): boolean => sets.every(({ lines }) => !lines.includes(line));
    sets.push({ title, lines: first.filter((line) => isNew(line) && others.every((each) => each.includes(line))) });
  }

  const describe = (command: Command): string[] => {
    const own = flags.get(nameOf(command, command.name())) ?? [];
    const taken = sets.filter(({ lines }) => lines.every((line) => own.includes(line)));
    const links = taken.flatMap(({ title }) =>
      title === CLOUD ? [] : `[${title.replace('F', 'f')}](#${anchorOf(title)})`,
    );
    const list = [
      ...command.registeredArguments.filter(({ argChoices }) => argChoices).map((each) => entry(each.name(), each)),
      ...own.filter((line) => taken.every(({ lines }) => !lines.includes(line))),
    ];
    return [
      `### ${code(usageOf(command))}`,
      `${capitalised(command.description())}.${links.length > 0 ? ` It takes the ${links.join(' and the ')}.` : ''}`,
      list.join('\n'),
    ];
  };
  const tasks = new Set(program.commands.map((command) => command.helpGroup()));
  const blocks = [
    '# The commands',
    NOTICE,
    `Put \`tailbound\` before each. \`tailbound help COMMAND\` also explains its arguments. With ${code(JSON_FLAG)}, a command prints JSON alone.`,
    ...[...tasks].flatMap((task) => [
      `## ${task.replace(':', '')}`,
      ...program.commands
        .filter((command) => command.helpGroup() === task)
        .flatMap(leaves)
        .flatMap(describe),
    ]),
    ...sets.flatMap(({ title, lines }) => [`## ${title}`, lines.join('\n')]),
  ];
  return `${blocks.filter(Boolean).join('\n\n')}\n`;
}
