// `watch.mjs CONSUMER COUNT` prints the next few prices that the consumer contract reads.

import { setTimeout as sleep } from "node:timers/promises";
import { formatUnits, parseAbi } from "viem";
import { client } from "./chain.mjs";

const [address, count] = process.argv.slice(2);
const abi = parseAbi(["function price() view returns (uint80, int256, uint8)"]);
const deadline = Date.now() + 120_000;
const rounds = new Set();

while (rounds.size < Number(count)) {
  try {
    const [round, answer, decimals] = await client.readContract({ address, abi, functionName: "price" });
    if (!rounds.has(round)) console.log(`round ${round}: the consumer reads ${formatUnits(answer, decimals)}`);
    rounds.add(round);
  } catch (error) {
    // It reverts until the first report.
    if (Date.now() > deadline) throw error;
  }
  if (Date.now() > deadline) throw new Error("no new report has come");
  await sleep(100);
}
