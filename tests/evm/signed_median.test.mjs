// The example contract takes a quorum of signed reports, and nothing less.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { parseSignature, toHex } from "viem";
import { privateKeyToAccount } from "viem/accounts";
import { compile, deploy } from "./in_process.mjs";

const read = (file) => readFileSync(new URL(`../../examples/solidity/${file}`, import.meta.url), "utf8");
const accounts = [1, 2, 3, 4, 5, 6, 7].map((key) => privateKeyToAccount(toHex(key, { size: 32 })));
accounts.sort((a, b) => (BigInt(a.address) < BigInt(b.address) ? -1 : 1));
const { address, call } = await deploy(compile(read, "SignedMedian.sol", "SignedMedian"), [accounts.map((it) => it.address)]);

async function report(round, price, oracle) {
  const signature = await accounts[oracle].signTypedData({
    domain: { name: "SignedMedian", chainId: 1, verifyingContract: address },
    types: { Report: [{ name: "round", type: "uint64" }, { name: "price", type: "uint64" }] },
    primaryType: "Report",
    message: { round, price },
  });
  return { oracle, price, ...parseSignature(signature) };
}

const reports = await Promise.all([2n ** 64n - 1n, 103n, 2n ** 64n - 1n, 100n, 101n].map((price, oracle) => report(1n, price, oracle)));
await assert.rejects(call("decide", 1n, reports.slice(1)), /NotAVector/);
await assert.rejects(call("decide", 1n, [reports[0], ...reports.slice(0, 4)]), /OutOfOrder/);
await assert.rejects(call("decide", 1n, reports.with(1, { ...reports[1], price: 999n })), /BadSignature/);
await assert.rejects(call("decide", 2n, reports), /BadSignature/);
await call("decide", 1n, reports);
assert.equal(await call("price"), 103n);
await assert.rejects(call("decide", 1n, reports), /StaleRound/);
