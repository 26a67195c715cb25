// Serves a test's commands: a JSON line [name, ...arguments] in, a JSON line after "ANSWER " out.
const readline = require("node:readline");

module.exports = async function obey(commands) {
  for await (const line of readline.createInterface({ input: process.stdin })) {
    const [name, ...parameters] = JSON.parse(line);
    let answer;
    try {
      answer = { result: (await commands[name](...parameters)) ?? null };
    } catch (error) {
      answer = { error: error.message };
    }
    console.log(`ANSWER ${JSON.stringify(answer)}`);
  }
  process.exit(0);
};
