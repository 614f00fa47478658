// Runs `MAIN COMMAND --help` for each command in a JSON list, and prints the texts as another.
// All in one process, since one for each would take longer than any other test.
import { pathToFileURL } from 'node:url';

const [node, , main, commands] = process.argv;
const { exit, stdout, stderr } = process;
const print = stdout.write.bind(stdout);
const complain = stderr.write.bind(stderr);
const texts = [];
stdout.setMaxListeners(0);

for (const [index, command] of JSON.parse(commands).entries()) {
  texts[index] = '';
  process.argv = [node, main, ...command, '--help'];
  stdout.write = (text) => {
    texts[index] += text;
  };
  stderr.write = complain;
  // The command must not run on past its exit, nor report this way of stopping it.
  process.exit = (code) => {
    if (code) exit(code);
    stderr.write = () => {};
    throw new Error('exit');
  };
  await import(`${pathToFileURL(main)}?${index}`).catch((error) => {
    if (error.message !== 'exit') throw error;
  });
}

print(JSON.stringify(texts), () => exit(0));
