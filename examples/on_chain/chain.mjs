// What the other scripts share: a client for the anvil at RPC_URL, and the compiler.

import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { createWalletClient, http, publicActions } from "viem";
import { foundry } from "viem/chains";

const require = createRequire(import.meta.url);
const transport = http(process.env.RPC_URL, { timeout: 60_000 });

// Anvil signs for its own accounts. On a real chain, use `privateKeyToAccount`.
const [account] = await createWalletClient({ transport }).getAddresses();
export const client = createWalletClient({ account, chain: foundry, transport, pollingInterval: 50 }).extend(publicActions);

/** Compiles the contract `name` of a file, and deploys it. Returns its address. */
export async function deploy(file, name, args = []) {
  const settings = { optimizer: { enabled: true }, outputSelection: { "*": { "*": ["abi", "evm.bytecode"] } } };
  const input = { language: "Solidity", sources: { main: { content: readFileSync(file, "utf8") } }, settings };
  const fromPackage = (path) => ({ contents: readFileSync(require.resolve(path), "utf8") });
  const output = JSON.parse(require("solc").compile(JSON.stringify(input), { import: fromPackage }));
  if (output.errors) throw new Error(output.errors.map((error) => error.formattedMessage).join("\n"));
  const { abi, evm } = output.contracts.main[name];
  const hash = await client.deployContract({ abi, args, bytecode: `0x${evm.bytecode.object}` });
  return (await client.waitForTransactionReceipt({ hash })).contractAddress;
}
