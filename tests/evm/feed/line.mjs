// Checks the line that a keyed feed of decimal prices printed, and the data that `calldata` made of
// it, with viem and OpenZeppelin's library alone. Prints the signers.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { StandardMerkleTree } from "@openzeppelin/merkle-tree";
import { decodeFunctionData, parseAbi, parseUnits, recoverTypedDataAddress } from "viem";
import { domain, types } from "./eip712.mjs";

const { line, data, leafTypes } = JSON.parse(readFileSync(process.argv[2]));
const { cluster, root, signatures } = line.attestation;

const leaves = Object.entries(line.decision).map(([key, price]) => [key, parseUnits(price, 8)]);
assert.equal(StandardMerkleTree.of(leaves, leafTypes).root, root);

const abi = parseAbi(["function submit(uint64,uint64,bytes32,bytes,(string,int256,bytes32[])[])"]);
const updates = decodeFunctionData({ abi, data }).args[4];
assert.equal(updates.length, leaves.length);
for (const [key, value, path] of updates) assert(StandardMerkleTree.verify(root, leafTypes, [key, value], path));

const message = { instance: line.instance, time: line.time, root };
const report = { domain: domain(cluster), types, primaryType: "Report", message };
const signers = signatures.map((signature) => recoverTypedDataAddress({ ...report, signature }));
console.log(JSON.stringify(await Promise.all(signers)));
