// Compiles Solidity with the newest solc, and runs it on an EVM inside this process.
import { createEVM } from "@ethereumjs/evm";
import solc from "solc";
import { bytesToHex, decodeErrorResult, decodeFunctionResult, encodeDeployData, encodeFunctionData, hexToBytes } from "viem";

const gasLimit = 1_000_000_000n;

/**
 * @param {(path: string) => string} read Gives the text of a file, and of each that it imports.
 * @param {string} path
 * @param {string} name
 * @returns {{ abi: import("viem").Abi, bytecode: `0x${string}` }}
 */
export function compile(read, path, name) {
  const outputSelection = { [path]: { [name]: ["abi", "evm.bytecode.object"] } };
  const settings = { optimizer: { enabled: true, runs: 200 }, evmVersion: "prague", outputSelection };
  const input = JSON.stringify({ language: "Solidity", sources: { [path]: { content: read(path) } }, settings });
  const output = JSON.parse(solc.compile(input, { import: (file) => ({ contents: read(file) }) }));
  const contract = output.contracts?.[path]?.[name];
  if (!contract) throw new Error(output.errors.map((error) => error.formattedMessage).join(""));
  return { abi: contract.abi, bytecode: `0x${contract.evm.bytecode.object}` };
}

/**
 * A call that reverts throws the name of its error.
 * @param {ReturnType<typeof compile>} contract
 * @param {unknown[]} args
 * @returns {Promise<{ address: `0x${string}`, call: (name: string, ...args: unknown[]) => Promise<any> }>}
 */
export async function deploy({ abi, bytecode }, args = []) {
  const evm = await createEVM();
  const { createdAddress: to } = await evm.runCall({ data: hexToBytes(encodeDeployData({ abi, bytecode, args })), gasLimit });
  const call = async (functionName, ...args) => {
    const sent = hexToBytes(encodeFunctionData({ abi, functionName, args }));
    const { exceptionError, returnValue } = (await evm.runCall({ to, data: sent, gasLimit })).execResult;
    const data = bytesToHex(returnValue);
    if (exceptionError) throw new Error(decodeErrorResult({ abi, data }).errorName);
    return decodeFunctionResult({ abi, functionName, data });
  };
  return { address: to.toString(), call };
}
