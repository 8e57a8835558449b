// Runs the TextMate grammar in the engine that VS Code uses.

const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const test = require("node:test");
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");

const read = (file) => fs.readFileSync(path.join(__dirname, file), "utf8");

const grammar = oniguruma
  .loadWASM(fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")))
  .then(() => {
    const loadGrammar = async () => JSON.parse(read("../val.tmLanguage.json"));
    return new textmate.Registry({ onigLib: oniguruma, loadGrammar }).loadGrammar("source.val");
  });

/** The highlighted pieces of a line, each as `text scope`. */
async function highlighted(line) {
  const { tokens } = (await grammar).tokenizeLine(line, textmate.INITIAL);
  return tokens
    .filter(({ scopes }) => scopes.length > 1)
    .map((it) => `${line.slice(it.startIndex, it.endIndex)} ${it.scopes.at(-1).slice(0, -4)}`);
}

test("the parts of a rule get their scopes", async () => {
  assert.deepEqual(await highlighted('rule 規則: ∀ x in 0..=n: min(x.type) != "a\\"" // in'), [
    "rule storage.type",
    "規則 entity.name.function",
    "∀ keyword.control",
    "in keyword.operator.word",
    "0 constant.numeric",
    "..= keyword.operator",
    "n variable.language",
    "min support.function",
    "type variable.other.member",
    "!= keyword.operator",
    '" string.quoted.double',
    "a string.quoted.double",
    '\\" constant.character.escape',
    '" string.quoted.double',
    "// in comment.line.double-slash",
  ]);
});

test("a keyword inside a name is left alone", async () => {
  assert.deepEqual(await highlighted("format inner énot n2 minimum"), []);
});

test("every keyword of the parser's grammar is highlighted", async () => {
  const keywords = [...read("../../../grammar/val.pest").matchAll(/@\{ "(\w+)" ~ end/g)];
  assert.ok(keywords.length >= 28);
  // The words of these are free to be names anywhere else.
  const phrases = ["quorum n", "faults by stake", "keyed by Text", "model partial", "model synchronous"];
  phrases.push("input u8 where x: x ?? 0");
  for (const [, keyword] of keywords) {
    const line = phrases.find((phrase) => phrase.split(" ").includes(keyword)) ?? keyword;
    assert.ok((await highlighted(line)).some((piece) => piece.split(" ").includes(keyword)), keyword);
  }
});
