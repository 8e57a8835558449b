// Reads a JSON array of jobs, and prints for each the outcomes of its steps. A job has the `source`
// of a feed, and `steps` that each `send` data, `read` a function or deploy an `adapter`, which then
// takes the reads. `everyCompiler` also has it built by the oldest solc, and without the optimiser.

import { readFileSync } from "node:fs";
import { compile, deploy, withChain } from "./chain.mjs";

async function run(client, { source, steps, everyCompiler }) {
  if (everyCompiler) compile(source, { compiler: "solc-oldest", optimize: false });
  const contracts = compile(source);
  const feed = await deploy(client, contracts.Feed);
  const outcomes = [];
  let reader = feed;
  for (const step of steps) {
    if (step.send) outcomes.push(await feed.send(step.send));
    else if (step.read) outcomes.push(await reader.read(step.read, step.args));
    else reader = await deploy(client, contracts.FeedAdapter, [feed.address, step.adapter], feed.abi);
  }
  return outcomes;
}

const outcomes = [];
await withChain(async (client) => {
  for (const job of JSON.parse(readFileSync(process.argv[2]))) outcomes.push(await run(client, job));
});
console.log(JSON.stringify(outcomes, (_, value) => (typeof value === "bigint" ? `${value}` : value)));
