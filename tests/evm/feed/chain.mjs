// Compiles Solidity, and runs it on an anvil of its own on loopback.

import { spawn } from "node:child_process";
import { createRequire } from "node:module";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { createWalletClient, decodeErrorResult, encodeFunctionData, http, publicActions } from "viem";
import { foundry } from "viem/chains";

const require = createRequire(import.meta.url);

/** The contracts by name. A warning is an error, except in a mutant. */
export function compile(content, { compiler = "solc", optimize = true, strict = true } = {}) {
  const settings = {
    optimizer: { enabled: optimize, runs: 200 },
    evmVersion: "paris",
    outputSelection: { "*": { "*": ["abi", "evm.bytecode.object"] } },
  };
  const input = { language: "Solidity", sources: { "Feed.sol": { content } }, settings };
  const output = JSON.parse(require(compiler).compile(JSON.stringify(input)));
  const complaints = (output.errors ?? []).filter((it) => strict || it.severity === "error");
  if (complaints.length > 0) throw new Error(complaints.map((it) => it.formattedMessage).join("\n"));
  return output.contracts["Feed.sol"];
}

export async function withChain(work) {
  const program = fileURLToPath(new URL("../node_modules/.bin/anvil", import.meta.url));
  const flags = ["--host", "127.0.0.1", "--port", "0", "--hardfork", "prague"];
  const anvil = spawn(program, flags, { stdio: ["ignore", "pipe", "inherit"] });
  try {
    for await (const line of createInterface(anvil.stdout)) {
      const [, address] = line.match(/^Listening on (\S+)/) ?? [];
      if (!address) continue;
      anvil.stdout.resume();
      const transport = http(`http://${address}`, { timeout: 300_000, retryCount: 0 });
      const [account] = await createWalletClient({ transport }).getAddresses();
      const client = createWalletClient({ account, chain: foundry, transport, pollingInterval: 20 });
      return await work(client.extend(publicActions));
    }
    throw new Error("anvil did not start");
  } finally {
    anvil.kill();
  }
}

/** Each method gives `{ revert: NAME }` where the contract reverts. */
export async function deploy(client, { abi, evm }, args = [], errors = abi) {
  const receipt = (hash) => client.waitForTransactionReceipt({ hash });
  const hash = await client.deployContract({ abi, args, bytecode: `0x${evm.bytecode.object}` });
  const { contractAddress: address } = await receipt(hash);
  const reverted = (error) => {
    const { data } = error.walk();
    if (typeof data !== "string") throw error;
    return { revert: decodeErrorResult({ abi: errors, data }).errorName };
  };
  const send = async (data) => {
    await client.call({ to: address, data });
    const { gasUsed, logs, status } = await receipt(await client.sendTransaction({ to: address, data }));
    if (status !== "success") throw new Error("the transaction failed, though its call did not");
    return { gas: Number(gasUsed), events: logs.length };
  };
  return {
    address,
    abi,
    send: (data) => send(data).catch(reverted),
    write: (functionName, args) => send(encodeFunctionData({ abi, functionName, args })).catch(reverted),
    read: (functionName, args = []) => client.readContract({ address, abi, functionName, args }).catch(reverted),
  };
}
