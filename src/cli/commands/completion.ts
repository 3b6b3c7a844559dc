import { Argument, type Command } from 'commander';
import { addExamples, optionsOf } from '../../terminal/command.ts';
import { tables } from '../../upkeep/tables.ts';
import { commandNames, defineCommand, programOf } from '../lazy-commands.ts';

/** What may follow each command; '' stands for the program itself. */
type Words = [command: string, words: string[]][];

const scripts: Record<string, (words: Words) => string> = {
  bash,
  zsh: (words) =>
    `autoload -U +X compinit bashcompinit\n(( $+functions[compdef] )) || compinit\nbashcompinit\n${bash(words)}`,
  fish,
};

export function define(command: Command): void {
  command.addArgument(new Argument('[shell]').choices(Object.keys(scripts)).default('bash'));
  command.addHelpText(
    'after',
    '\nTo use it, put `source <(pipeline completion bash)` in ~/.bashrc, or the like for your shell.',
  );
  addExamples(command, ['completion bash', 'completion fish']);
  command.action(async (shell: string) => {
    const script = scripts[shell]!(await collectWords(programOf(command)));
    process.stdout.write(optionsOf(command).json ? `${JSON.stringify({ shell, script })}\n` : script);
  });
}

async function collectWords(program: Command): Promise<Words> {
  const words: Words = [['', wordsOf(program)]];
  for (const name of commandNames(program)) words.push([name, wordsOf(await defineCommand(program, name))]);
  return words;
}

function wordsOf(command: Command): string[] {
  const help = command.createHelp();
  return [
    ...help.visibleCommands(command).map((sub) => sub.name()),
    ...command.registeredArguments.flatMap(
      (argument) => argument.argChoices ?? (argument.name() === 'table' ? tables.map(({ name }) => name) : []),
    ),
    ...help.visibleOptions(command).flatMap((option) => option.long ?? []),
  ];
}

function bash([[, first] = ['', []], ...rest]: Words): string {
  return `_pipeline() {
  local word words="${first.join(' ')}"
  for word in "\${COMP_WORDS[@]:1:$((COMP_CWORD - 1))}"; do
    case "$word" in
${rest.map(([name, words]) => `      ${name}) words="${words.join(' ')}"; break ;;`).join('\n')}
    esac
  done
  COMPREPLY=($(compgen -W "$words" -- "\${COMP_WORDS[COMP_CWORD]}"))
}
complete -o default -F _pipeline pipeline
`;
}

function fish(all: Words): string {
  const lines = all.flatMap(([name, words]) => {
    const when = name ? `'__fish_seen_subcommand_from ${name}'` : '__fish_use_subcommand';
    return words.map(
      (word) => `complete -c pipeline -n ${when} ${word.startsWith('--') ? `-l ${word.slice(2)}` : `-a ${word}`}\n`,
    );
  });
  return lines.join('');
}
