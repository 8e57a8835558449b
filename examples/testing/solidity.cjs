// Runs a contract's `aggregate(reports)` on each line, in an EVM inside this process:
//
//   npm install solc viem @ethereumjs/evm
//   valc test range.val --quote-numbers -- node solidity.cjs Median.sol
//
// The contract is named like its file. Without `--quote-numbers`, JavaScript would round the reports.
const { readFileSync } = require("node:fs");
const { basename } = require("node:path");
const { createInterface } = require("node:readline");
const { createEVM } = require("@ethereumjs/evm");
const solc = require("solc");
const { bytesToHex, decodeFunctionResult, encodeFunctionData, hexToBytes } = require("viem");

/** @param {string} path @returns {{ abi: import("viem").Abi, code: Uint8Array }} */
function compile(path) {
  const sources = { [path]: { content: readFileSync(path, "utf8") } };
  const outputSelection = { "*": { "*": ["abi", "evm.deployedBytecode.object"] } };
  const settings = { optimizer: { enabled: true }, outputSelection };
  const output = JSON.parse(solc.compile(JSON.stringify({ language: "Solidity", sources, settings })));
  const contract = output.contracts?.[path]?.[basename(path, ".sol")];
  if (!contract) throw new Error(output.errors?.map((error) => error.formattedMessage).join("") ?? "no such contract");
  return { abi: contract.abi, code: hexToBytes(`0x${contract.evm.deployedBytecode.object}`) };
}

/** @returns {Promise<void>} */
async function main() {
  const { abi, code } = compile(process.argv[2]);
  const [evm, functionName] = [await createEVM(), "aggregate"];
  for await (const line of createInterface({ input: process.stdin })) {
    const reports = JSON.parse(line).filter((report) => report !== null).map(BigInt);
    const data = hexToBytes(encodeFunctionData({ abi, functionName, args: [reports] }));
    const { exceptionError, returnValue } = await evm.runCode({ code, data, gasLimit: 30_000_000n });
    const returned = bytesToHex(returnValue);
    // A revert is a failure. Where it is meant, print `decline` and pass `--may-decline`.
    if (exceptionError) console.log(`${exceptionError.error} ${returned}`);
    else console.log(`${decodeFunctionResult({ abi, functionName, data: returned })}`);
  }
}

main();
