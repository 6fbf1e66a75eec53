// The same as host.c for the module that is named. A request that starts with s is spoken, and its
// answer is the sum that `checksum` gives. The module has no count of skipped characters.
import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";

const module = await import(pathToFileURL(process.argv[2]));
const pel = { Nginx: "engine x", "c++": "see plus plus", um: "" };
const ways = {
  w: (input) => module.word(input),
  t: (input) => module.text(input),
  o: (input) => module.text(input, { pel, wordGap: " | ", punctuation: true }),
  s: (input) =>
    module.speak(input).reduce((sum, sample, at) => (sum + (at + 1) * (sample & 0xffff)) >>> 0, 0),
};

for (const line of readFileSync(0, "utf8").split("\n").slice(0, -1)) {
  try {
    console.log(String(ways[line[0]](line.slice(1))));
  } catch (error) {
    if (!error.message.includes("over 50 letters")) throw error;
    console.log("-2");
  }
}
