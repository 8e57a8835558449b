// Drives `valc lsp` over standard input and output, with the library under VS Code's client.

const assert = require("node:assert/strict");
const { spawn } = require("node:child_process");
const { EventEmitter, on, once } = require("node:events");
const path = require("node:path");
const test = require("node:test");
const lsp = require("vscode-languageserver-protocol/node");

const valc = process.env.VALC ?? path.join(__dirname, "../../../target/debug/valc");
const uri = "file:///nowhere/spec.val";
const textDocument = { uri };

const SPEC = `validity Feed
system n = 4, t = 1
enum Side { Buy, Sell }
record Quote { price: u8, side: Side }
input Quote
/// What the correct nodes quoted.
def prices = [quote.price for quote in proposals]
rule low: "😀" != "" and min(prices) <= decision.price
rule high: decision.price <= max(prices)
`;
const RANGE = `validity Range
system n = 4, t = 1
input u8
rule in_range: min(proposals) <= decision <= max(proposals)
`;

/** Runs `body` with an editor that has `text` open, then checks that the server ends cleanly. */
function session(name, text, body, env = process.env) {
  test(name, { timeout: 120_000 }, async (context) => {
    const server = spawn(valc, ["lsp"], { stdio: ["pipe", "pipe", "inherit"], env });
    context.after(() => server.kill());
    const exit = once(server, "exit");
    const connection = lsp.createProtocolConnection(server.stdout, server.stdin);
    const events = new EventEmitter();
    const published = on(events, "diagnostics");
    connection.onNotification(lsp.PublishDiagnosticsNotification.type, (params) => {
      events.emit("diagnostics", params);
    });
    connection.listen();
    const start = { processId: null, rootUri: null, capabilities: {} };
    const { capabilities } = await connection.sendRequest(lsp.InitializeRequest.type, start);
    await connection.sendNotification(lsp.InitializedNotification.type, {});
    let version = 1;
    const editor = {
      capabilities,
      connection,
      input: server.stdin,
      next: async () => (await published.next()).value[0],
      notify: (method, params) => connection.sendNotification(`textDocument/${method}`, params),
      save: () => editor.notify("didSave", { textDocument }),
      async type(changed) {
        text = changed;
        const document = { uri, version: ++version };
        await editor.notify("didChange", { textDocument: document, contentChanges: [{ text }] });
        return editor.next();
      },
      /** Asks about the place where `before` ends. */
      ask(method, before) {
        const position = end(text, before);
        return connection.sendRequest(`textDocument/${method}`, { textDocument, position });
      },
    };
    await editor.notify("didOpen", { textDocument: { uri, languageId: "val", version, text } });
    await body(editor, (await editor.next()).diagnostics);
    await connection.sendRequest(lsp.ShutdownRequest.type);
    await assert.rejects(editor.ask("hover", ""), { code: lsp.ErrorCodes.InvalidRequest });
    await connection.sendNotification(lsp.ExitNotification.type);
    assert.deepEqual(await exit, [0, null]);
    connection.dispose();
  });
}

/** JavaScript counts in UTF-16 units, as the protocol does. */
function end(text, before) {
  assert.ok(text.includes(before), before);
  const lines = text.slice(0, text.indexOf(before) + before.length).split(/\r?\n/);
  return { line: lines.length - 1, character: lines.at(-1).length };
}

function range(text, before, word) {
  return { start: end(text, before), end: end(text, before + word) };
}

session("errors follow the typing", SPEC, async (editor, opened) => {
  assert.deepEqual(opened, []);
  const wrong = "\uFEFF" + SPEC.replace("min(prices)", "min(prises)").replaceAll("\n", "\r\n");
  const { diagnostics, version } = await editor.type(wrong);
  assert.equal(version, 2);
  assert.deepEqual(
    diagnostics.map(({ code, range, message }) => ({ code, range, message })),
    [
      {
        code: "unknown-name",
        range: range(wrong, "min(", "prises"),
        message: "unknown name `prises`\nhelp: did you mean `prices`?",
      },
    ],
  );
  const [unused] = (await editor.type(SPEC + "const X = 1")).diagnostics;
  assert.deepEqual([unused.code, unused.severity], ["unused", lsp.DiagnosticSeverity.Warning]);
  await editor.notify("didClose", { textDocument });
  assert.deepEqual((await editor.next()).diagnostics, []);
});

session("hover gives types and documentation", SPEC, async (editor) => {
  const hover = async (before) => (await editor.ask("hover", before))?.contents.value;
  assert.match(await hover("min(pr"), /def prices = .*`Bag<u8>`.*What the correct nodes quoted/s);
  assert.match(await hover("[quo"), /quote: Quote/);
  assert.match(await hover("<= deci"), /decision: Quote.*The decided value/s);
  assert.match(await hover("<= decision.pr"), /price: u8/);
  assert.match(await hover("<= ma"), /The largest/);
  assert.match(await hover("price: u"), /from 0 to 255/);
  assert.equal(await hover("/// What"), undefined);
});

session("names lead to their declarations, even beside an error", SPEC + "rule", async (editor) => {
  for (const [use, before, name] of [
    ["min(pr", "def ", "prices"],
    ["[quo", "for ", "quote"],
    ["<= decision.pr", "Quote { ", "price"],
    ["side: Si", "enum ", "Side"],
  ]) {
    assert.deepEqual(await editor.ask("definition", use), { uri, range: range(SPEC, before, name) });
  }
  assert.equal(await editor.ask("definition", "<= deci"), null);
});

session("completion fits the place", SPEC, async (editor) => {
  const labels = async (typed) => {
    await editor.type(SPEC + typed);
    return (await editor.ask("completion", SPEC + typed)).map(({ label }) => label);
  };
  const among = async (typed, words) => {
    const all = await labels(typed);
    return words.filter((word) => all.includes(word));
  };
  assert.deepEqual(await labels("rule r: decision."), ["price", "side"]);
  assert.deepEqual(await labels("rule r: Side::S"), ["Buy", "Sell"]);
  assert.deepEqual(await labels("// a comm"), []);
  const words = ["each", "prices", "proposals", "vector", "median", "Quote"];
  assert.deepEqual(await among("output ", words), ["Quote"]);
  const seen = ["each", "decision", "proposals", "now", "clamp"];
  assert.deepEqual(await among("\nassume m", seen), ["proposals", "now", "clamp"]);
  assert.deepEqual(await among("output u8 where each: e", seen), ["each", "clamp"]);
  assert.deepEqual(await among("decide m", words), ["prices", "vector", "median", "Quote"]);
  assert.deepEqual(await among("rule r: forall each in prices: e", words.slice(0, 4)), words.slice(0, 3));
});

session("formatting replaces the text, if it parses", "validity  V\ninput u8 // Why.", async (editor) => {
  const options = { tabSize: 4, insertSpaces: true };
  const format = () => editor.connection.sendRequest("textDocument/formatting", { textDocument, options });
  const whole = { start: { line: 0, character: 0 }, end: { line: 1, character: 16 } };
  assert.equal(editor.capabilities.documentFormattingProvider, true);
  assert.deepEqual(await format(), [{ range: whole, newText: "validity V\ninput u8 // Why.\n" }]);
  await editor.type(RANGE);
  assert.deepEqual(await format(), []);
  await editor.type("validity");
  assert.equal(await format(), null);
});

session("an exact fix is offered as a quick fix", "validity V\ninput uint256\noutput Nothing", async (editor) => {
  const fixes = (line) => {
    const range = { start: { line, character: 8 }, end: { line, character: 8 } };
    return editor.connection.sendRequest("textDocument/codeAction", { textDocument, range, context: { diagnostics: [] } });
  };
  const [fix, ...others] = await fixes(1);
  const name = { start: { line: 1, character: 6 }, end: { line: 1, character: 13 } };
  assert.deepEqual([fix.kind, others], ["quickfix", []]);
  assert.deepEqual(fix.edit.changes[textDocument.uri], [{ range: name, newText: "u256" }]);
  assert.deepEqual(await fixes(2), []);
});

session("saving brings the verdict", RANGE, async (editor) => {
  await editor.save();
  const [verdict] = (await editor.next()).diagnostics;
  assert.deepEqual(verdict.range, range(RANGE, "validity ", "Range"));
  assert.match(verdict.message, /^solvable for n = 4, t = 1\nΛ = .*vector/);

  await editor.type(RANGE.replace("n = 4", "n = 3"));
  await editor.save();
  const { diagnostics } = await editor.next();
  assert.ok(diagnostics.some(({ severity }) => severity === lsp.DiagnosticSeverity.Error));

  await editor.type(RANGE.replace("system n = 4, t = 1", ""));
  await editor.save();
  assert.match((await editor.next()).diagnostics.at(-1).message, /where n > 3 \* t/);
});

// Thirty pigeons do not fit in 29 holes, and a solver takes ages to see it.
const pigeons = Array.from({ length: 30 }, (_, index) => `p${index}`);
const apart = pigeons.flatMap((a, index) => pigeons.slice(0, index).map((b) => `${a} != ${b}`));
const SLOW = `${RANGE}rule slow: not ${pigeons.map((it) => `exists ${it} in 1..=29: `).join("")}
  ${apart.join(" and ")}`;

session("a slow check blocks nothing, and an edit cancels it", SLOW, async (editor, opened) => {
  assert.deepEqual(opened, []);
  await editor.save();
  assert.match((await editor.ask("hover", "<= deci")).contents.value, /decision: u8/);
  // Had the server waited for the check, its verdict would come first.
  const edited = await editor.type(RANGE);
  assert.deepEqual([edited.version, edited.diagnostics], [2, []]);
  await editor.save();
  const { version, diagnostics } = await editor.next();
  assert.deepEqual([version, diagnostics[0].code], [2, "verdict"]);
});

session(
  "a check that cannot start says so",
  RANGE,
  async (editor) => {
    await editor.save();
    assert.match((await editor.next()).diagnostics[0].message, /^cannot run `valc check`/);
  },
  { ...process.env, TMPDIR: path.join(__dirname, "missing") },
);

session("bad requests get errors, and the server goes on", SPEC, async ({ connection }) => {
  const hover = (params) => connection.sendRequest("textDocument/hover", params);
  const far = { line: 4294967295, character: 4294967295 };
  await assert.rejects(connection.sendRequest("val/unknown"), { code: lsp.ErrorCodes.MethodNotFound });
  await assert.rejects(hover({ position: 3 }), { code: lsp.ErrorCodes.InvalidParams });
  await connection.sendNotification("textDocument/didChange", { nonsense: true });
  assert.equal(await hover({ textDocument, position: far }), null);
  assert.equal(await hover({ textDocument: { uri: "file:///other.val" }, position: far }), null);
});

session("a URI comes back as the editor spelt it", SPEC, async (editor) => {
  for (const uri of ["file:///a[1]/é b.val", "file:///c%3A/%5b.val", "untitled:Untitled-1"]) {
    await editor.notify("didOpen", { textDocument: { uri, languageId: "val", version: 1, text: "validity" } });
    const published = await editor.next();
    assert.deepEqual([published.uri, published.diagnostics.length], [uri, 1]);
  }
});

session("half of a surrogate pair keeps the columns after it", SPEC, async (editor) => {
  for (const odd of ["\ud83d", "\ude00\ud83d", "\ud83d\ud83d\ude00", "\\\\ud83d"]) {
    const text = SPEC.replace("😀", odd).replace("min(prices)", "min(prises)");
    const { diagnostics } = await editor.type(text);
    assert.deepEqual(diagnostics.at(-1).range, range(text, "min(", "prises"));
  }
});

session("a message that is no JSON is skipped", SPEC, async (editor) => {
  editor.input.write(Buffer.from('Content-Length: 3\r\n\r\n{"\xff', "latin1"));
  assert.deepEqual((await editor.type(RANGE)).diagnostics, []);
});
