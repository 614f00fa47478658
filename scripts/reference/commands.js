import { buildProgram } from '../../dist/cli/program.js';

const INTRODUCTION = `# All commands

This is what \`--help\` prints for each command; \`npm run reference\` writes it. [Command line](cli.md) explains folders, backups and what the commands share.`;

export function commandsPage() {
  return `${[INTRODUCTION, ...sectionsOf(buildProgram(), [])].join('\n\n')}\n`;
}

function sectionsOf(command, above) {
  const words = [...above, command.name()];
  let help = '';
  // Only what is written out has the examples.
  command.configureOutput({
    writeOut: (text) => {
      help += text;
    },
    getOutHelpWidth: () => 110,
    getOutHasColors: () => false,
  });
  command.outputHelp();
  return [
    `${'#'.repeat(Math.max(2, words.length))} ${words.join(' ')}`,
    `\`\`\`text\n${help.trimEnd()}\n\`\`\``,
    ...command.commands.flatMap((each) => sectionsOf(each, words)),
  ];
}
