// Faults that verifiers have shipped. The feed must refuse each attack, and must fall for it once the
// check against it is taken out. Prints the names of the faults.
//
// It is given a feed of one int256, and one from int256 to int256. Their members have the keys 1 to
// 4 and the stakes 10, 20, 30 and 40, and t is 30.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { StandardMerkleTree } from "@openzeppelin/merkle-tree";
import { concat, encodeAbiParameters, hexToBigInt, keccak256, pad, slice, toHex, zeroAddress } from "viem";
import { privateKeyToAccount } from "viem/accounts";
import { compile, deploy, withChain } from "./chain.mjs";
import { domain, types } from "./eip712.mjs";

const { single, keyed, cluster } = JSON.parse(readFileSync(process.argv[2]));
const ORDER = 0xfffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141n;
const [P1, P2, P3, P4, Q1, Q2] = [1, 2, 3, 4, 5, 6].map((key) => privateKeyToAccount(pad(toHex(key))));
const OTHER = keccak256("0x01");
const [TIME, PRICE] = [1_800_000_000_000n, -5n];

async function signed(signers, salt, primaryType, message) {
  const sign = (signer) => signer.signTypedData({ domain: domain(salt), types, primaryType, message });
  return Promise.all(signers.map(sign));
}

function report(signers, instance, salt = cluster, root = StandardMerkleTree.of([[PRICE]], ["int256"]).root) {
  return signed(signers, salt, "Report", { instance, time: TIME, root });
}

const submit = (feed, instance, signatures) => feed.write("submit", [instance, TIME, PRICE, concat(signatures)]);

const SUCCESSOR = { successor: OTHER, firstInstance: 10n, signers: [Q1.address, Q2.address], stakes: [5n, 5n], t: 3n };

/** What is `sent` may differ from the `message` that was signed. */
async function handOver(feed, signers, message = SUCCESSOR, sent = message) {
  const signatures = await signed(signers, cluster, "Handover", message);
  return feed.write("handOver", [...Object.values(sent), concat(signatures)]);
}

async function taken(outcome) {
  assert((await outcome).gas > 0, JSON.stringify(await outcome));
}

function twin(signature) {
  const s = toHex(ORDER - hexToBigInt(slice(signature, 32, 64)), { size: 32 });
  return concat([slice(signature, 0, 32), s, slice(signature, 64) === "0x1b" ? "0x1c" : "0x1b"]);
}

/** Submits the first leaf of a report, or `forged` in its place. */
async function submitKey(feed, signers, instance, salt = cluster, forged = undefined) {
  const tree = StandardMerkleTree.of([[1n, PRICE], [2n, 7n]], ["int256", "int256"]);
  const signatures = concat(await report(signers, instance, salt, tree.root));
  const update = forged?.(tree) ?? { key: 1n, value: PRICE, path: tree.getProof(0) };
  return feed.write("submit", [instance, TIME, tree.root, signatures, [update]]);
}

const faults = {
  "a zero signer with a zero signature": {
    check: "if (signer == address(0)) revert BadSignature();",
    refusal: "BadSignature",
    async attack(feed) {
      await taken(handOver(feed, [P3, P4], { ...SUCCESSOR, signers: [zeroAddress, Q2.address] }));
      return submit(feed, 10n, [pad("0x", { size: 65 })]);
    },
  },
  "one signer counted twice": {
    check: "members[next++]",
    without: "members[next]",
    refusal: "BadSignature",
    attack: async (feed) => submit(feed, 1n, await report([P2, P2], 1n)),
  },
  "a malleable signature": {
    check: "if (uint256(s) > HALF_ORDER) revert BadSignature();",
    refusal: "BadSignature",
    attack: async (feed) => submit(feed, 1n, (await report([P4], 1n)).map(twin)),
  },
  "a report of another cluster with the same signers": {
    check: "committee.domain, hash",
    without: `keccak256(abi.encode(DOMAIN, keccak256("valc"), keccak256("1"), ${OTHER})), hash`,
    refusal: "BadSignature",
    attack: async (feed) => submit(feed, 1n, await report([P4], 1n, OTHER)),
  },
  "an earlier report under a later number": {
    check: "abi.encode(REPORT, instance,",
    without: "abi.encode(REPORT, uint64(1),",
    refusal: "BadSignature",
    attack: async (feed) => submit(feed, 2n, await report([P4], 1n)),
  },
  "a stale instance": {
    check: "if (instance <= latestInstance) revert NotLater();",
    refusal: "NotLater",
    async attack(feed) {
      await taken(submit(feed, 2n, await report([P4], 2n)));
      return submit(feed, 2n, await report([P1, P3], 2n));
    },
  },
  "a stale instance of one key": {
    source: keyed,
    check: "if (instance <= history.latest) return false;",
    refusal: "NotLater",
    async attack(feed) {
      await taken(submitKey(feed, [P4], 2n));
      return submitKey(feed, [P4], 1n);
    },
  },
  "an inner node as a leaf": {
    source: keyed,
    check: "keccak256(abi.encode(keccak256(encoded)))",
    without: "keccak256(encoded)",
    refusal: "NotInReport",
    attack: (feed) =>
      submitKey(feed, [P4], 1n, cluster, (tree) => {
        const children = [0, 1].map((index) => tree.getProof(index)[0]).sort();
        const [key, value] = children.map((hash) => hexToBigInt(hash, { signed: true }));
        assert.equal(keccak256(encodeAbiParameters([{ type: "int256" }, { type: "int256" }], [key, value])), tree.root);
        return { key, value, path: [] };
      }),
  },
  "a value that is not in the report": {
    source: keyed,
    check: "if (_rootOf(updates[i]) != root) revert NotInReport();",
    refusal: "NotInReport",
    attack: (feed) => submitKey(feed, [P4], 1n, cluster, (tree) => ({ key: 1n, value: 9n, path: tree.getProof(0) })),
  },
  "weights taken from the sender": {
    check: "keccak256(abi.encodePacked(stakes))",
    without: "keccak256(abi.encode(5, 5))",
    refusal: "BadSignature",
    attack: (feed) => handOver(feed, [P3, P4], SUCCESSOR, { ...SUCCESSOR, stakes: [9n, 1n] }),
  },
  "too little stake, though of half the members": {
    check: "if (_stakeBehind(committee, hash, signatures) <= committee.t) revert TooLittleStake();",
    refusal: "TooLittleStake",
    attack: async (feed) => submit(feed, 1n, await report([P1, P2], 1n)),
  },
  "a handover by less than n - t": {
    check: "if (_stakeBehind(old, hash, signatures) < old.n - old.t) revert TooLittleStake();",
    refusal: "TooLittleStake",
    attack: (feed) => handOver(feed, [P1, P2, P3]),
  },
  "the old members after a handover": {
    check: "while (instance < committee.firstInstance)",
    without: "while (committee.predecessor != address(0))",
    refusal: "BadSignature",
    async attack(feed) {
      await taken(handOver(feed, [P3, P4]));
      await taken(submit(feed, 9n, await report([P4], 9n)));
      return submit(feed, 10n, await report([P1, P2, P3, P4], 10n));
    },
  },
  "old keys for an old instance, once the successor has reported": {
    source: keyed,
    check: "if (latestInstance >= committee.firstInstance) revert NotTheirInstance();",
    refusal: "NotTheirInstance",
    async attack(feed) {
      await taken(handOver(feed, [P3, P4]));
      await taken(submitKey(feed, [Q1], 10n, OTHER, (tree) => ({ key: 2n, value: 7n, path: tree.getProof(1) })));
      return submitKey(feed, [P4], 9n);
    },
  },
};

const sound = new Map([single, keyed].map((source) => [source, compile(source).Feed]));
await withChain(async (client) => {
  for (const [name, { source = single, check, without = "", refusal, attack }] of Object.entries(faults)) {
    assert.deepEqual(await attack(await deploy(client, sound.get(source))), { revert: refusal }, name);
    assert.equal(source.split(check).length, 2, `${name}: its check must stand once in the source`);
    const mutant = compile(source.replace(check, without), { optimize: false, strict: false }).Feed;
    assert((await attack(await deploy(client, mutant))).gas > 0, `${name}: refused even without its check`);
  }
});
console.log(JSON.stringify(Object.keys(faults)));
