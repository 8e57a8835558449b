// The gas of a median: valc's library beside those of API3, RedStone and Solady.
// `scripts/bench-targets` runs it, with the `valc` to measure and a folder for the peers' sources.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { compile, deploy } from "../../tests/evm/in_process.mjs";

const [valc, folder] = process.argv.slice(2);
const ARRAYS = 20;
const SIZES = [5, 11, 31, 301];

/** @typedef {{ name: string, source: string, package?: string, parent?: string, type: string, median: string }} Contender */
/** @type {Contender[]} */
const CONTENDERS = [
  { name: "valc", source: "Lambda.sol", type: "uint256", median: "Lambda.decide(a)" },
  {
    name: "API3",
    package: "@api3/contracts@27.0.0",
    source: "API3/api3-server-v1/aggregation/Median.sol",
    parent: "Median",
    type: "int256",
    median: "median(a)",
  },
  {
    name: "RedStone",
    package: "@redstone-finance/evm-connector@0.9.0",
    source: "RedStone/contracts/libs/NumericArrayLib.sol",
    type: "uint256",
    median: "NumericArrayLib.pickMedian(a)",
  },
  {
    name: "Solady",
    package: "solady@0.1.26",
    source: "Solady/src/utils/LibSort.sol",
    type: "uint256",
    median: "0; LibSort.sort(a); found = a[a.length / 2]",
  },
];

/** @type {(seed: string) => bigint} */
const random = (seed) => createHash("sha256").update(seed).digest().readBigUInt64BE();
/** @type {(values: bigint[]) => bigint[]} */
const sorted = (values) => values.toSorted((a, b) => Number(a > b) - Number(a < b));

/** An order in which each pivot of valc's is the least that is left. @param {bigint[]} values @returns {bigint[]} */
function worst(values) {
  const [origins, middle] = [[...values.keys()], values.length >> 1];
  const arranged = values.map((value) => value + BigInt(middle));
  for (let round = 0; round < middle; round++) {
    arranged[origins[middle]] = BigInt(round);
    [origins[round], origins[middle]] = [origins[middle], origins[round]];
  }
  return arranged;
}

/** @type {Record<string, (values: bigint[]) => bigint[]>} */
const ORDERS = { random: (values) => values, sorted, equal: (values) => values.map(() => values[0]), "worst for valc": worst };

/** Only its Solidity is needed, so its dependencies are not installed. @param {Contender} peer @returns {void} */
function fetch(peer) {
  const into = join(folder, peer.name);
  mkdirSync(into, { recursive: true });
  const archive = execFileSync("npm", ["pack", "--silent", peer.package], { cwd: into, encoding: "utf8" }).trim();
  execFileSync("tar", ["-xzf", archive, "--strip-components=1"], { cwd: into });
}

/** @param {Contender} contender @param {number} m @returns {ReturnType<typeof deploy>} */
function meter({ source, parent, type, median }, m) {
  const size = ["-n", `${m + (m - 1) / 2}`, "-t", `${(m - 1) / 2}`];
  const build = ["build", new URL("median.val", import.meta.url).pathname, ...size, "--emit", "solidity", "-o", "-"];
  const own = `pragma solidity ^0.8.20; import "${source}";
    contract Meter ${parent ? `is ${parent}` : ""} {
      function measure(${type}[] memory a) external view returns (${type} found, uint256 gas) {
        gas = gasleft(); found = ${median}; gas -= gasleft();
      }
    }`;
  const generated = { "Meter.sol": () => own, "Lambda.sol": () => execFileSync(valc, build, { encoding: "utf8" }) };
  return deploy(compile((file) => generated[file]?.() ?? readFileSync(join(folder, file), "utf8"), "Meter.sol", "Meter"));
}

/** @param {Awaited<ReturnType<typeof deploy>>} contract @param {bigint[][]} arrays @returns {Promise<number>} */
async function meanGas(contract, arrays) {
  let total = 0n;
  for (const array of arrays) {
    const [found, gas] = await contract.call("measure", array);
    assert.equal(found, sorted(array)[array.length >> 1]);
    total += gas;
  }
  return Math.round(Number(total) / arrays.length);
}

CONTENDERS.filter((it) => it.package).forEach(fetch);
console.log(`| m | Input | ${CONTENDERS.map((it) => it.name).join(" | ")} | valc / Solady |\n|--:|---|${"--:|".repeat(5)}`);
for (const m of SIZES) {
  // At the largest size RedStone's sort takes minutes here, and API3's reverts on sorted input.
  const taking = CONTENDERS.map((it) => (m > 100 && ["API3", "RedStone"].includes(it.name) ? null : it));
  const meters = await Promise.all(taking.map((it) => it && meter(it, m)));
  for (const [name, order] of Object.entries(ORDERS)) {
    const count = name === "random" ? ARRAYS : 1;
    const arrays = Array.from({ length: count }, (_, k) => order(Array.from({ length: m }, (_, i) => random(`${m} ${k} ${i}`))));
    const gas = [];
    for (const contract of meters) gas.push(contract && (await meanGas(contract, arrays)));
    console.log(`| ${m} | ${name} | ${gas.map((it) => it?.toLocaleString("en") ?? "").join(" | ")} | ${(gas[0] / gas[3]).toFixed(2)} |`);
  }
}
