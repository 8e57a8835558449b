// `deploy.mjs Feed.sol` deploys the feed and a consumer of it, and prints their addresses.

import { deploy } from "./chain.mjs";

const feed = await deploy(process.argv[2], "Feed");
console.log(feed, await deploy(new URL("Consumer.sol", import.meta.url), "Consumer", [feed]));
