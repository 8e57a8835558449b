// `relayer.mjs FEED` sends to that contract what `calldata` prints. Nobody has to trust it, and any
// number of relayers may run.

import { createInterface } from "node:readline";
import { client } from "./chain.mjs";

const to = process.argv[2];
let waiting;
let isSending = false;

// A chain may be slower than the feed. Then only the newest report is worth its gas.
async function sendNewest() {
  isSending = true;
  while (waiting) {
    const data = waiting;
    waiting = undefined;
    try {
      const hash = await client.sendTransaction({ to, data });
      const { status, gasUsed } = await client.waitForTransactionReceipt({ hash });
      console.log(`${status}, for ${gasUsed} gas`);
    } catch (error) {
      // Another relayer may have been first.
      console.error(`not sent: ${error.shortMessage}`);
    }
  }
  isSending = false;
}

createInterface(process.stdin).on("line", (data) => {
  waiting = data;
  if (!isSending) sendNewest();
});
